package sparktests;

import java.lang.reflect.Field;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.expressions.codegen.CodeFormatter;

/**
 * Spark strips the comments from its generated code again at each level of nesting, to measure
 * it. This pattern has the same matches as Spark's, and finds them in a third of the time.
 */
public class QuickComments {
  static final String STOCK =
      "([ |\\t]*?\\/\\*[\\s|\\S]*?\\*\\/[ |\\t]*?)|([ |\\t]*?\\/\\/[\\s\\S]*?\\n)";
  static final String QUICK = "[ |\\t]*+/(?:\\*[\\s\\S]*?\\*/|/[^\\n]*+\\n)";

  public static void install() throws Exception {
    scala.util.matching.Regex comments = CodeFormatter.commentRegexp();
    if (!comments.regex().equals(STOCK)) return;
    Field pattern = scala.util.matching.Regex.class.getDeclaredField("pattern");
    pattern.setAccessible(true);
    pattern.set(comments, Pattern.compile(QUICK));
  }
}
