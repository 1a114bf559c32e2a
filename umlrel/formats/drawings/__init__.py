"""What a drawing says where a file does not, by the same rules for every tool and format."""
