"""What UML means for reliability: from pyecore objects to the model."""
