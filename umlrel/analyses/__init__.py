"""One module per question that umlrel answers, all on one evaluator."""
