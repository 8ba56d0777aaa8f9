import random

CODEGEN = "org.apache.spark.sql.catalyst.expressions.codegen"
PIECES = ["/", "*", "/*", "*/", "//", " ", "\t", "|", "\n", "\r", "a", "\u2028", "😀"]


def test_comments_are_found_as_spark_finds_them(spark_context):
    jvm = spark_context._jvm
    stock = getattr(jvm, "sparktests.QuickComments")
    field = stock._java_lang_class.getDeclaredField("STOCK")
    field.setAccessible(True)
    stock = jvm.java.util.regex.Pattern.compile(field.get(None))
    used = getattr(jvm, f"{CODEGEN}.CodeFormatter").commentRegexp().pattern()
    assert used.pattern() != stock.pattern()

    seeded = random.Random(1)
    for _ in range(2000):
        text = "".join(seeded.choices(PIECES, k=seeded.randrange(30)))
        assert used.matcher(text).replaceAll("#") == stock.matcher(text).replaceAll("#")
