"""What the data say about the model: facts about columns, hyperparameters, and model choice."""
