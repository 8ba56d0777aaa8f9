import java.io.BufferedReader;
import java.io.FileReader;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.net.InetAddress;

/** Runs spark-submit. Janino, the compiler inside Spark, compiles this at launch. */
public class Start implements Runnable {
  static final String CLASS_LIST = System.getProperty("tests.classList");

  public static void main(String[] arguments) throws Exception {
    useLoopbackAsLocalHost();
    if (CLASS_LIST != null) {
      Thread loader = new Thread(new Start());
      loader.setDaemon(true);
      loader.start();
    }
    Class.forName("org.apache.spark.deploy.SparkSubmit")
        .getMethod("main", new Class[] {String[].class})
        .invoke(null, new Object[] {arguments});
  }

  /**
   * Log4j and Hadoop look up this machine's name, and wait for seconds where it does
   * not resolve. So we fill Java's cache of the answer.
   */
  static void useLoopbackAsLocalHost() {
    try {
      Field cache = InetAddress.class.getDeclaredField("cachedLocalHost");
      Constructor create =
          cache.getType().getDeclaredConstructor(new Class[] {String.class, InetAddress.class});
      Field expiry = cache.getType().getDeclaredField("expiryTime");
      cache.setAccessible(true);
      create.setAccessible(true);
      expiry.setAccessible(true);
      Object answer = create.newInstance(new Object[] {"localhost", InetAddress.getLoopbackAddress()});
      expiry.setLong(answer, System.nanoTime() + Long.MAX_VALUE / 2);
      cache.set(null, answer);
    } catch (ReflectiveOperationException unknownJava) {
      // The name is then looked up as usual.
    }
  }

  /** Loads classes on a spare core ahead of their use. None of their code is run. */
  public void run() {
    try {
      BufferedReader names = new BufferedReader(new FileReader(CLASS_LIST));
      for (String name = names.readLine(); name != null; name = names.readLine()) load(name);
      names.close();
    } catch (IOException unreadable) {
      // Classes are then loaded as they are needed.
    }
  }

  static void load(String name) {
    try {
      // Asking for its constructors also links a class.
      Class.forName(name, false, ClassLoader.getSystemClassLoader()).getConstructors();
    } catch (ClassNotFoundException generatedAtRunTime) {
      return;
    } catch (LinkageError needsAnOptionalJar) {
      return;
    }
  }
}
