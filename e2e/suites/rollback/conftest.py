import pyspark

collect_ignore = ["test_spark4_kinds.py"] if pyspark.__version__ < "4" else []
