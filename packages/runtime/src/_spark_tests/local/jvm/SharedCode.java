package sparktests;

import java.io.File;
import java.lang.reflect.Field;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Iterator;
import java.util.LinkedHashMap;
import org.apache.spark.sql.catalyst.expressions.codegen.CodeAndComment;
import org.apache.spark.util.NonFateSharingLoadingCache;
import scala.Function1;
import scala.Tuple2;
import scala.Tuple3;

/**
 * Spark compiles its generated code once for each class loader, and the driver, the executor
 * and every new SparkContext have their own. Where those add no class, one compilation serves all.
 */
public class SharedCode extends scala.runtime.AbstractFunction1 {
  static final long MAX_CHARACTERS = 4000000L;
  static final ClassLoader SYSTEM = ClassLoader.getSystemClassLoader();

  private final Function1 compile;
  /** By source text, the one that was used longest ago first. */
  private final LinkedHashMap compiled = new LinkedHashMap(256, 0.75f, true);
  private long characters = 0;

  SharedCode(Function1 compile) {
    this.compile = compile;
  }

  /** Stands in for the function that fills Spark's cache. */
  public static void install() {
    try {
      Class generator = Class.forName("org.apache.spark.sql.catalyst.expressions.codegen.CodeGenerator$");
      Object cache = field(generator, "cache").get(generator.getField("MODULE$").get(null));
      Object guava = ((NonFateSharingLoadingCache) cache).loadingCache();
      Object local = field(guava.getClass().getSuperclass(), "localCache").get(guava);
      Object loader = field(local.getClass(), "defaultLoader").get(local);
      Field function = field(loader.getClass(), "loadingFunc$1");
      Function1 stock = (Function1) function.get(loader);
      if (!(stock instanceof SharedCode)) function.set(loader, new SharedCode(stock));
    } catch (Exception builtAnotherWay) {
      // Spark then compiles as it always does.
    }
  }

  public Object apply(Object key) {
    Thread thread = Thread.currentThread();
    ClassLoader own = thread.getContextClassLoader();
    String source = sourceIn(key);
    if (source == null || !addsNoClass(own)) return compile.apply(key);
    Object found = recall(source);
    if (found != null) return found;
    thread.setContextClassLoader(SYSTEM);
    try {
      found = compile.apply(key);
      remember(source, found);
      return found;
    } catch (Exception needsAnotherClassOrIsTooLarge) {
      // The answer, or the error, is then Spark's own.
    } finally {
      thread.setContextClassLoader(own);
    }
    return compile.apply(key);
  }

  /** From Spark 4.3 on, the key also names one of two compilers; only the default's work is shared. */
  static String sourceIn(Object key) {
    Object code = key instanceof Tuple2 ? ((Tuple2) key)._2() : null;
    if (key instanceof Tuple3 && ((Tuple3) key)._2().getClass().getName().endsWith(".JaninoCodeCompiler$")) {
      code = ((Tuple3) key)._3();
    }
    return code instanceof CodeAndComment ? ((CodeAndComment) code).body() : null;
  }

  private synchronized Object recall(String source) {
    return compiled.get(source);
  }

  private synchronized void remember(String source, Object result) {
    if (compiled.put(source, result) == null) characters += source.length();
    Iterator oldest = compiled.keySet().iterator();
    while (characters > MAX_CHARACTERS) {
      characters -= ((String) oldest.next()).length();
      oldest.remove();
    }
  }

  /** Spark 4 gives each session a folder for classes, which is empty until one is added. */
  static boolean addsNoClass(ClassLoader loader) {
    try {
      while (loader != SYSTEM) {
        if (loader instanceof URLClassLoader) {
          for (URL each : ((URLClassLoader) loader).getURLs()) {
            File entry = new File(each.toURI());
            if (entry.isFile() || (entry.exists() && entry.list().length > 0)) return false;
          }
          loader = loader.getParent();
        } else if (loader != null && loader.getClass().getName().endsWith(".ExecutorClassLoader")) {
          if (field(loader.getClass(), "userClassPathFirst").getBoolean(loader)) return false;
          loader = ((ClassLoader) field(loader.getClass(), "parentLoader").get(loader)).getParent();
        } else {
          return false;
        }
      }
      return true;
    } catch (Exception unknownLoader) {
      return false;
    }
  }

  static Field field(Class type, String name) throws Exception {
    Field field = type.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }
}
