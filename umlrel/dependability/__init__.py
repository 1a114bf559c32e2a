"""Systems over time: from parts that fail and are repaired to reliability and availability."""
