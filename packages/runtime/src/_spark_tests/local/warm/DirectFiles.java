package sparktests;

import javassist.ClassPool;
import javassist.CtClass;

/**
 * PySpark ships without Hadoop's native library, so Hadoop starts `chmod` for each file that it
 * writes, and `readlink` for each that it renames. The plain cases get a system call instead.
 * Every other case, and so every error, is left to Hadoop's own code.
 */
public class DirectFiles {
  static final String READ_LINK = "if (!Files.isSymbolicLink($1.toPath())) return \"\";";
  /** `chmod` has rules of its own for the setuid, setgid and sticky bits. */
  static final String SET_PERMISSION =
      "java.nio.file.Path path = pathToFile($1).toPath();"
          + "LinkOption[] follow = new LinkOption[0];"
          + "int mode = (int) $2.toShort();"
          + "int old = ((Integer) Files.getAttribute(path, \"unix:mode\", follow)).intValue();"
          + "if (((old | mode) & 07000) == 0) {"
          + "  Files.setAttribute(path, \"unix:mode\", Integer.valueOf(mode), follow);"
          + "  return;"
          + "}";

  public static void install() {
    ClassPool pool = new ClassPool(true);
    pool.importPackage("java.nio.file");
    tryFirst(pool, "FileUtil", "readLink", READ_LINK);
    tryFirst(pool, "RawLocalFileSystem", "setPermission", SET_PERMISSION);
  }

  static void tryFirst(ClassPool pool, String name, String method, String code) {
    try {
      CtClass type = pool.get("org.apache.hadoop.fs." + name);
      type.getDeclaredMethod(method).insertBefore("try {" + code + "} catch (Exception refused) {}");
      type.toClass(org.apache.hadoop.fs.Path.class);
    } catch (Throwable loadedAlreadyOrBuiltAnotherWay) {
      // Hadoop then starts its programs.
    }
  }
}
