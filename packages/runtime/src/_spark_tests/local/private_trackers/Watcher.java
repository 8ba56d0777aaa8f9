package sparktests;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.*;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.spark.sql.catalyst.catalog.*;
import scala.collection.JavaConverters;

/**
 * Finds what has changed inside Spark's objects, in one call from Python.
 *
 * A path names what to watch: fields and getters joined by dots, with "*" for each
 * entry of a map or collection, "[key]" for one entry, and "name?" for a member that
 * only some of the objects have. Restoring puts the very same object back in its
 * place, so Spark never runs a command, and never deletes a file, on our behalf.
 *
 * Janino, the compiler inside Spark, compiles this at run time: hence no generics.
 */
public class Watcher implements ExternalCatalogEventListener {
  private final List roots = new ArrayList();
  private final List paths = new ArrayList();
  private final List known = new ArrayList();
  private final Set alteredDatabases = new TreeSet();
  private static final Map MEMBERS = new HashMap();

  /** A place that holds a value, which is null where there is none. */
  public static class Slot {
    final String parent;
    final Object container, key, value;
    /** For a field that holds a map: a map may be altered and then dropped, unseen. */
    final Map entries;

    Slot(String parent, Object container, Object key, Object value) {
      this.parent = parent;
      this.container = container;
      this.key = key;
      this.value = value;
      boolean holdsMap = key instanceof Field && value instanceof scala.collection.mutable.Map;
      this.entries = holdsMap ? new HashMap(asMap(value)) : null;
    }

    public Object value() { return value; }

    public Object container() { return container; }

    public boolean equals(Object other) {
      if (!(other instanceof Slot)) return false;
      // Such a map's entries are watched by a path of their own.
      if (value instanceof scala.collection.mutable.Map) return value == ((Slot) other).value;
      // A setting that is given the value it has is a write too, and brings a new String.
      boolean isSetting = value instanceof String && container instanceof Map && !(container instanceof Properties);
      return isSetting ? value == ((Slot) other).value : Objects.equals(value, ((Slot) other).value);
    }

    String name() {
      if (key instanceof Field || key instanceof Method) return parent;
      return parent.isEmpty() ? key.toString() : parent + "." + key;
    }

    public void restore() throws Exception {
      if (key instanceof Field) {
        ((Field) key).set(container, value);
        if (entries != null) {
          asMap(value).clear();
          asMap(value).putAll(entries);
        }
      } else if (container instanceof ThreadLocal) {
        ((ThreadLocal) container).set(value);
      } else if (container instanceof AtomicReference) {
        ((AtomicReference) container).set(value);
      } else if (container instanceof List) {
        List list = (List) container;
        for (int i = list.size() - 1; i >= 0; i--) {
          if (identity(list.get(i)).equals(key)) list.remove(i);
        }
        if (value != null) list.add(value);
      } else if (value == null) {
        asMap(container).remove(key);
      } else {
        asMap(container).put(key, value);
      }
    }
  }

  public static class Change {
    final int index;
    final Slot before, after;

    Change(int index, Slot before, Slot after) {
      Slot place = before == null ? after : before;
      Slot empty = new Slot(place.parent, place.container, place.key, null);
      this.index = index;
      this.before = before == null ? empty : before;
      this.after = after == null ? empty : after;
    }

    public Slot before() { return before; }

    public Slot after() { return after; }

    public String describe() {
      return index + " " + (before.value != null) + " " + (after.value != null) + " " + before.name();
    }
  }

  public void watch(Object root, String path) throws Exception {
    String[] steps = path.split("\\.");
    known.add(read(root, steps));
    roots.add(root);
    paths.add(steps);
  }

  /** What has changed since the last call, or null if nothing has. */
  public List changes() throws Exception {
    List changes = new ArrayList();
    for (int index = 0; index < roots.size(); index++) {
      List now = read(roots.get(index), (String[]) paths.get(index));
      List old = (List) known.set(index, now);
      if (same(old, now)) continue;
      Map gone = new LinkedHashMap();
      for (Object each : old) gone.put(((Slot) each).name(), each);
      for (Object each : now) {
        Slot before = (Slot) gone.remove(((Slot) each).name());
        if (!each.equals(before)) changes.add(new Change(index, before, (Slot) each));
      }
      for (Object each : gone.values()) changes.add(new Change(index, (Slot) each, null));
    }
    return changes.isEmpty() ? null : changes;
  }

  public List values(Object root, String path) throws Exception {
    List values = new ArrayList();
    for (Object each : read(root, path.split("\\."))) values.add(((Slot) each).value);
    return values;
  }

  /** The one of those values that has this name, or null. */
  public Object named(Object root, String path, String name) throws Exception {
    for (Object each : read(root, path.split("\\."))) {
      if (((Slot) each).name().equals(name)) return ((Slot) each).value;
    }
    return null;
  }

  /** Makes an object that others refer to the same as a new one of its class. */
  public void overwrite(Object old, Object fresh) throws Exception {
    for (Field field : old.getClass().getDeclaredFields()) {
      if (Modifier.isStatic(field.getModifiers())) continue;
      field.setAccessible(true);
      field.set(old, field.get(fresh));
    }
  }

  public void set(Object container, String field, Object value) throws Exception {
    ((Field) member(container.getClass(), field, true)).set(container, value);
  }

  /** Under each pool's own lock, as Spark does it. */
  public void endIdleWorkers(Object root, String pools) throws Exception {
    for (Object pool : values(root, pools)) {
      synchronized (pool) {
        ((Method) member(pool.getClass(), "cleanupIdleWorkers", false)).invoke(pool, new Object[0]);
      }
    }
  }

  public synchronized void onEvent(ExternalCatalogEvent event) {
    if (event instanceof DatabaseEvent) alteredDatabases.add(((DatabaseEvent) event).database());
  }

  /** The databases that the catalog has posted events for since the last call. */
  public synchronized String takeAlteredDatabases() {
    StringBuilder names = new StringBuilder();
    for (Object name : alteredDatabases) names.append(name).append(' ');
    alteredDatabases.clear();
    return names.toString();
  }

  static boolean same(List old, List now) {
    if (old.size() != now.size()) return false;
    for (int i = 0; i < old.size(); i++) {
      Slot a = (Slot) old.get(i), b = (Slot) now.get(i);
      if (!a.equals(b) || !Objects.equals(a.key, b.key) || !a.parent.equals(b.parent)) return false;
    }
    return true;
  }

  static List read(Object root, String[] steps) throws Exception {
    for (int tries = 1; ; tries++) {
      try {
        List slots = new ArrayList();
        walk(root, steps, 0, "", slots);
        return slots;
      } catch (ConcurrentModificationException byAStream) {
        if (tries == 5) throw byAStream;
      }
    }
  }

  static void walk(Object at, String[] steps, int depth, String name, List slots) throws Exception {
    if (at instanceof scala.Option) at = ((scala.Option) at).isEmpty() ? null : ((scala.Option) at).get();
    if (at == null) return;
    boolean last = depth == steps.length - 1;
    List found = last ? slots : new ArrayList();
    String step = steps[depth];
    if (step.startsWith("[")) {
      String key = step.substring(1, step.length() - 1);
      Object value = asMap(at).get(key);
      if (value != null) found.add(new Slot(name, at, key, value));
    } else if (!step.equals("*")) {
      Object member = member(at.getClass(), step, last);
      if (member == null) return;
      Object value = member instanceof Field ? ((Field) member).get(at) : ((Method) member).invoke(at, new Object[0]);
      if (value != null) found.add(new Slot(name, at, member, value));
    } else if (at instanceof Map || at instanceof scala.collection.Map) {
      for (Object each : asMap(at).entrySet()) {
        found.add(new Slot(name, at, ((Map.Entry) each).getKey(), ((Map.Entry) each).getValue()));
      }
    } else {
      Iterable items = at instanceof Iterable ? (Iterable) at : JavaConverters.asJavaIterable((scala.collection.Iterable) at);
      for (Object each : items) found.add(new Slot(name, at, identity(each), each));
    }
    if (last) return;
    for (Object each : found) walk(((Slot) each).value, steps, depth + 1, ((Slot) each).name(), slots);
  }

  /** Getters come first, since they evaluate Scala's lazy values; fields can be set. */
  static Object member(Class type, String step, boolean settable) throws Exception {
    List key = Arrays.asList(new Object[] {type, step, Boolean.valueOf(settable)});
    Object member = MEMBERS.get(key);
    if (member != null || MEMBERS.containsKey(key)) return member;
    String name = step.replace("?", "");
    Field field = null;
    Method getter = null;
    for (Class each = type; each != null; each = each.getSuperclass()) {
      for (Field f : each.getDeclaredFields()) {
        if (field == null && isNamed(f.getName(), name)) field = f;
      }
      for (Method m : methods(each, false)) {
        if (getter == null && m.getParameterCount() == 0 && isNamed(m.getName(), name)) getter = m;
      }
    }
    // An interface may bring it.
    for (Method m : methods(type, true)) {
      if (getter == null && m.getParameterCount() == 0 && m.getName().equals(name)) getter = m;
    }
    member = field != null && (settable || getter == null) ? (Object) field : (Object) getter;
    if (member == null && name.equals(step)) throw new NoSuchFieldException(type.getName() + "." + name);
    if (member != null) ((java.lang.reflect.AccessibleObject) member).setAccessible(true);
    MEMBERS.put(key, member);
    return member;
  }

  /** None if one names a missing class, as in Spark 4.3's SparkEnv; its fields serve instead. */
  static Method[] methods(Class type, boolean inherited) {
    try {
      return inherited ? type.getMethods() : type.getDeclaredMethods();
    } catch (NoClassDefFoundError notShipped) {
      return new Method[0];
    }
  }

  /** Scala prefixes some private names with their class. */
  static boolean isNamed(String actual, String name) {
    return actual.equals(name) || actual.endsWith("$$" + name);
  }

  static Map asMap(Object map) {
    if (map instanceof Map) return (Map) map;
    return JavaConverters.mutableMapAsJavaMap((scala.collection.mutable.Map) map);
  }

  static String identity(Object item) {
    return "#" + Integer.toHexString(System.identityHashCode(item));
  }
}
