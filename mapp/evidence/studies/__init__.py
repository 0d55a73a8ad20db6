"""The book's stored runs, the authors' figures, and the AWS-3 market."""
