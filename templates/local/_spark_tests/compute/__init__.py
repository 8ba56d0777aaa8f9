"""The places where Spark can run, one module each."""
