package dev.granary.internal.record;

import dev.granary.error.BadInputException;
import dev.granary.record.TableAnnotation;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.lang.annotation.Annotation;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A record class as a table and as rows. Thread-safe. */
public final class RecordType<T extends Record> {

  /** Where each component lies in rows of one shape. */
  private static final class Positions {
    final Row.Shape shape;
    final int[] indexes;

    Positions(Row.Shape shape, List<Component> components) {
      this.shape = shape;
      this.indexes = components.stream().map(Component::name).mapToInt(shape::indexOf).toArray();
    }
  }

  private final Class<T> type;
  private final Constructor<T> constructor;
  private final List<Component> components = new ArrayList<>();
  private final List<Component> stored = new ArrayList<>();
  private final List<Method> accessors = new ArrayList<>();
  private final Map<Component, Method> linkAccessors = new LinkedHashMap<>();
  private final Row.Shape shape;
  private final Optional<String> version;
  private final @Nullable UnloadedReads unloaded;
  private volatile Positions positions;

  /**
   * {@code links} names the components that hold other records, beside those that say so
   * themselves.
   */
  public RecordType(Class<T> type, Set<String> links, RecordMapping mapping) {
    this.type = type;
    if (!type.isRecord()) {
      throw new BadInputException(type.getName() + " is not a record class.");
    }
    RecordComponent[] declared = type.getRecordComponents();
    for (RecordComponent each : declared) {
      Component component = new Component(each, links, mapping);
      components.add(component);
      if (!component.isLink()) {
        stored.add(component);
        accessors.add(accessible(type, each.getAccessor()));
      } else {
        linkAccessors.put(component, accessible(type, each.getAccessor()));
      }
    }
    this.shape = Row.Shape.of(stored.stream().map(Component::name).toList());
    List<String> versions =
        stored.stream().filter(Component::isVersion).map(Component::name).toList();
    if (versions.size() > 1) {
      throw new BadInputException(
          type.getSimpleName() + " has two components that are a @Version. Remove one.");
    }
    this.unloaded = lists().isEmpty() ? null : new UnloadedReads();
    this.version = versions.stream().findFirst();
    this.positions = new Positions(shape, components);
    Class<?>[] parameters =
        Arrays.stream(declared).map(RecordComponent::getType).toArray(Class<?>[]::new);
    try {
      this.constructor = accessible(type, type.getDeclaredConstructor(parameters));
    } catch (NoSuchMethodException impossible) {
      throw new LinkageError("A record has a canonical constructor", impossible);
    }
  }

  /** With the default settings, and no converters of an application's. */
  public static <T extends Record> RecordType<T> of(Class<T> type) {
    return RecordMapping.DEFAULT.type(type);
  }

  public Table define(String name) {
    Table table = Table.of(name, stored.stream().map(Component::column).toList());
    for (Annotation annotation : type.getAnnotations()) {
      TableAnnotation mark = annotation.annotationType().getAnnotation(TableAnnotation.class);
      if (mark != null) {
        if (table.annotations().containsKey(mark.name())) {
          throw new BadInputException(
              "%s has two annotations that set %s. Remove one."
                  .formatted(type.getSimpleName(), mark.name()));
        }
        table = table.annotate(mark.name(), Json.of(mark.value()));
      }
    }
    return table;
  }

  /** A component that holds one record of a class, or a list of them. */
  public record Link(Class<? extends Record> type, boolean many) {}

  public boolean hasColumn(String name) {
    return shape.indexOf(name) >= 0;
  }

  Row.Shape shape() {
    return shape;
  }

  /** The column of the {@link dev.granary.record.Version}. */
  Optional<String> version() {
    return version;
  }

  boolean isPrimitive(String column) {
    return hasColumn(column) && stored.get(shape.indexOf(column)).isPrimitive();
  }

  /** The components that hold lists of children. */
  List<Component> lists() {
    return linkAccessors.keySet().stream().filter(Component::isList).toList();
  }

  /**
   * How many children this thread got, if it has just read a row, as it is, with only part of them.
   */
  OptionalInt justReadInPart(Row row) {
    return unloaded == null ? OptionalInt.empty() : unloaded.find(hash(row));
  }

  private int hash(Row row) {
    return Arrays.deepHashCode(shape.columns().stream().map(row::get).toArray());
  }

  public Optional<Link> link(String name) {
    return linkAccessors.keySet().stream()
        .filter(link -> link.name().equals(name))
        .findFirst()
        .map(link -> new Link(link.linkedClass(), link.isList()));
  }

  /** What each link holds: a record, a list of them, or null. */
  public Map<String, @Nullable Object> linked(Object value) {
    Map<String, @Nullable Object> held = new HashMap<>();
    try {
      for (Map.Entry<Component, Method> link : linkAccessors.entrySet()) {
        held.put(link.getKey().name(), link.getKey().toCell(link.getValue().invoke(value)));
      }
    } catch (ReflectiveOperationException failure) {
      throw refusal(failure);
    }
    return held;
  }

  public Row toRow(Object value) {
    @Nullable Object[] cells = new Object[stored.size()];
    try {
      for (int index = 0; index < cells.length; index++) {
        cells[index] = stored.get(index).toCell(accessors.get(index).invoke(value));
      }
    } catch (ReflectiveOperationException failure) {
      throw refusal(failure);
    }
    return shape.row(cells);
  }

  public T fromRow(Row row) {
    return fromRow(row, Map.of());
  }

  /**
   * Makes a record of a row. {@code links} has finished records, or lists of them, for some of its
   * links.
   */
  public T fromRow(Row row, Map<String, Object> links) {
    Positions known = positions;
    if (!known.shape.equals(row.shape())) {
      known = new Positions(row.shape(), components);
      positions = known;
    }
    @Nullable Object[] arguments = new Object[components.size()];
    for (int index = 0; index < arguments.length; index++) {
      Component component = components.get(index);
      int position = known.indexes[index];
      if (position < 0 && !component.isLink()) {
        throw component.missing();
      }
      arguments[index] =
          component.fromCell(position < 0 ? links.get(component.name()) : row.get(position));
    }
    if (unloaded != null) {
      unloaded.note(
          hash(row),
          Stream.of(arguments)
              .filter(PartialList.class::isInstance)
              .mapToInt(list -> ((PartialList) list).size())
              .max());
    }
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException failure) {
      throw refusal(failure);
    }
  }

  private BadInputException refusal(ReflectiveOperationException failure) {
    Throwable cause = failure instanceof InvocationTargetException ? failure.getCause() : failure;
    return new BadInputException(
        "The record " + type.getSimpleName() + " threw an exception; see the cause.", cause);
  }

  private static <A extends AccessibleObject> A accessible(Class<?> type, A member) {
    if (!member.trySetAccessible()) {
      throw new BadInputException(
          "Granary cannot reach " + type.getName() + ". Make it public or open its package.");
    }
    return member;
  }
}
