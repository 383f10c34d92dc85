package dev.granary.internal.record;

import dev.granary.error.BadInputException;
import dev.granary.internal.JsonBinding;
import dev.granary.internal.Names;
import dev.granary.internal.check.NativeText;
import dev.granary.record.ColumnName;
import dev.granary.record.Converter;
import dev.granary.record.Linked;
import dev.granary.record.Version;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One component of a record, and how its value becomes a cell and comes back. */
final class Component {
  private static final Map<Class<?>, ColumnType> NARROWER =
      Map.of(
          Integer.class, ColumnType.LONG,
          Short.class, ColumnType.LONG,
          Byte.class, ColumnType.LONG,
          Float.class, ColumnType.DOUBLE,
          BigInteger.class, ColumnType.DECIMAL);

  private final RecordComponent component;
  private final String name;
  private final boolean optional;
  private final boolean primitive;
  private final Type valueType;
  private final Class<?> valueClass;
  private final RecordMapping mapping;
  private final @Nullable Converter<?> converter;

  /** The type of the component's column, or null if the component is a link. */
  private final @Nullable ColumnType columnType;

  /** {@code links} names components that are links without being {@link Linked}. */
  Component(RecordComponent component, Set<String> links, RecordMapping mapping) {
    this.component = component;
    this.mapping = mapping;
    ColumnName renamed = component.getAnnotation(ColumnName.class);
    String given = renamed == null ? component.getName() : renamed.value();
    boolean link = component.isAnnotationPresent(Linked.class) || links.contains(given);
    this.name = link || renamed != null ? given : mapping.columnName(given);
    this.optional = component.getType() == Optional.class;
    this.primitive = component.getType().isPrimitive();
    this.valueType = optional ? argument(component.getGenericType()) : component.getGenericType();
    this.valueClass = MethodType.methodType(erase(valueType)).wrap().returnType();
    this.converter = link ? null : mapping.converter(valueClass).orElse(null);
    if (link) {
      this.columnType = null;
      if (!linkedClass(valueType).isRecord()) {
        throw new BadInputException(
            describe(component) + " is a link, so it must be a record or a List of records.");
      }
    } else {
      this.columnType =
          converter == null ? columnType(component, valueClass) : converter.columnType();
    }
    if (isVersion() && valueClass != Long.class && valueClass != Integer.class) {
      throw new BadInputException(
          describe(component) + " is a @Version, so it must be a long or an int.");
    }
  }

  String name() {
    return name;
  }

  boolean isVersion() {
    return component.isAnnotationPresent(Version.class);
  }

  boolean isPrimitive() {
    return primitive;
  }

  Optional<Linked> linked() {
    return Optional.ofNullable(component.getAnnotation(Linked.class));
  }

  String describe() {
    return describe(component);
  }

  boolean isLink() {
    return columnType == null;
  }

  Class<? extends Record> linkedClass() {
    return linkedClass(valueType).asSubclass(Record.class);
  }

  boolean isList() {
    return valueClass == List.class;
  }

  Column column() {
    Column column = Column.of(name, Optional.ofNullable(columnType).orElseThrow());
    return primitive ? column.required() : column;
  }

  @Nullable Object toCell(@Nullable Object given) {
    Object value = given instanceof Optional<?> maybe ? maybe.orElse(null) : given;
    if (value != null && converter != null) {
      return mapping.truncated(converter.toCell(value));
    }
    return value != null && columnType == ColumnType.JSON
        ? Json.of(value)
        : mapping.truncated(value);
  }

  @Nullable Object fromCell(@Nullable Object cell) {
    Object value;
    if (cell == null) {
      value = isLink() && valueClass == List.class ? PartialList.UNLOADED : null;
    } else if (converter != null) {
      value = converted(converter, cell);
    } else {
      value = cell.getClass() == valueClass && !isLink() ? cell : convert(cell);
    }
    if (value == null && primitive) {
      throw misfit("null");
    }
    return optional ? Optional.ofNullable(value) : value;
  }

  BadInputException missing() {
    return new BadInputException(
        "%s needs the column %s, which the rows lack. Add or select that column."
            .formatted(describe(component), Names.quote(name)));
  }

  private @Nullable Object convert(Object cell) {
    if (isLink()) {
      return fromLinked(cell);
    }
    if (cell instanceof Json json && columnType == ColumnType.JSON) {
      return fromJson(json);
    }
    if (cell instanceof String text) {
      return fromText(valueType, valueClass, text);
    }
    if (cell instanceof Double number && valueClass == Float.class) {
      if (number.floatValue() != number) {
        throw misfit("a number that it would round");
      }
      return number.floatValue();
    }
    if (cell instanceof Long whole) {
      return narrow(BigDecimal.valueOf(whole), valueClass);
    }
    if (cell instanceof BigDecimal number) {
      return narrow(number, valueClass);
    }
    throw misfit("a " + cell.getClass().getSimpleName());
  }

  /** Reads the name of a constant, or the text form of a native type. */
  private @Nullable Object fromText(Type type, Class<?> erased, String text) {
    if (erased.isEnum()) {
      List<String> names =
          Stream.of(erased.getEnumConstants())
              .map(constant -> ((Enum<?>) constant).name())
              .toList();
      return erased
          .getEnumConstants()[
          names.indexOf(
              NativeText.matching(names, text)
                  .orElseThrow(() -> misfit("a name that is none of its constants")))];
    }
    try {
      if (erased == Float.class) {
        return Float.valueOf(text);
      }
      if (((erased.isArray() && erased != byte[].class)
              || Collection.class.isAssignableFrom(erased))
          && text.matches("(?s)(\\[[-\\d:\\[\\]]+=)?\\{.*")) {
        return fromItems(type, NativeText.readArray(text));
      }
    } catch (NumberFormatException wrong) {
      throw misfit("text");
    }
    Object cell = parsed(columnType(component, erased), text);
    if (cell instanceof Json json && erased != Json.class) {
      return fromJson(json);
    }
    return erased.isInstance(cell) ? cell : narrow(new BigDecimal(cell.toString()), erased);
  }

  /** Reads a native array, or one of its items. */
  private @Nullable Object fromItems(Type type, @Nullable Object item) {
    Class<?> erased = MethodType.methodType(erase(type)).wrap().returnType();
    if (item instanceof String text) {
      Optional<Converter<?>> own = mapping.converter(erased);
      return own.isPresent() ? converted(own.get(), text) : fromText(type, erased, text);
    }
    if (!(item instanceof List<?> items)) {
      return null;
    }
    List<@Nullable Object> made = new ArrayList<>();
    items.forEach(
        each ->
            made.add(
                fromItems(erased.isArray() ? erased.getComponentType() : argument(type), each)));
    if (erased.isArray() && !(erased.getComponentType().isPrimitive() && made.contains(null))) {
      Object array = Array.newInstance(erased.getComponentType(), made.size());
      IntStream.range(0, made.size()).forEach(at -> Array.set(array, at, made.get(at)));
      return array;
    }
    if (erased != Set.class && !erased.isAssignableFrom(List.class)) {
      throw misfit("an array that it cannot hold");
    }
    return erased == Set.class
        ? Collections.unmodifiableSet(new LinkedHashSet<>(made))
        : Collections.unmodifiableList(made);
  }

  private Object parsed(ColumnType type, String text) {
    try {
      return NativeText.read(type, text);
    } catch (BadInputException wrong) {
      throw misfit("text of another form");
    }
  }

  private Object converted(Converter<?> own, Object cell) {
    Object fit =
        cell instanceof Long whole && own.columnType() == ColumnType.DECIMAL
            ? BigDecimal.valueOf(whole)
            : cell instanceof String text ? parsed(own.columnType(), text) : cell;
    if (!own.columnType().javaType().isInstance(fit)) {
      throw misfit("a " + cell.getClass().getSimpleName());
    }
    try {
      return own.fromCell(fit);
    } catch (RuntimeException refused) {
      throw new BadInputException(
          "%s cannot be made of the value in column %s; see the cause."
              .formatted(describe(), Names.quote(name)),
          refused);
    }
  }

  private @Nullable Object fromJson(Json json) {
    return JsonBinding.readEvolved(
        json.text(),
        valueType,
        place ->
            misfit("JSON of another form" + (place.isEmpty() ? "" : " at " + Names.quote(place))));
  }

  private Object narrow(BigDecimal number, Class<?> type) {
    try {
      return switch (type.getName()) {
        case "java.lang.Integer" -> number.intValueExact();
        case "java.lang.Short" -> number.shortValueExact();
        case "java.lang.Byte" -> number.byteValueExact();
        case "java.lang.Long" -> number.longValueExact();
        case "java.math.BigInteger" -> number.toBigIntegerExact();
        case "java.math.BigDecimal" -> number;
        default -> throw misfit("an exact number");
      };
    } catch (ArithmeticException inexact) {
      throw misfit("a number that it cannot hold exactly");
    }
  }

  private Object fromLinked(Object cell) {
    Function<Object, Object> made =
        item -> item instanceof Row row ? mapping.type(linkedClass()).fromRow(row) : item;
    if (cell instanceof List<?> rows && valueClass == List.class) {
      List<Object> records = rows.stream().map(made).toList();
      return rows instanceof PartialList ? new PartialList(records) : records;
    }
    if (!(cell instanceof List) && valueClass != List.class) {
      return made.apply(cell);
    }
    throw misfit("something else: a parent link fills a record, and a children link a List");
  }

  private BadInputException misfit(String found) {
    return new BadInputException(
        "%s is a %s, but column %s holds %s. Change the component's type."
            .formatted(
                describe(component),
                component.getType().getSimpleName(),
                Names.quote(name),
                found));
  }

  private static ColumnType columnType(RecordComponent component, Class<?> type) {
    for (ColumnType candidate : ColumnType.values()) {
      if (candidate.javaType() == type) {
        return candidate;
      }
    }
    if (type.isEnum()) {
      return ColumnType.TEXT;
    }
    if (type.isRecord()
        || type.isArray()
        || Collection.class.isAssignableFrom(type)
        || Map.class.isAssignableFrom(type)) {
      return ColumnType.JSON;
    }
    ColumnType wider = NARROWER.get(type);
    if (wider == null) {
      throw new BadInputException(
          "%s is a %s, which no column holds. See RecordReader for the types that work."
              .formatted(describe(component), type.getSimpleName()));
    }
    return wider;
  }

  private static String describe(RecordComponent component) {
    return component.getDeclaringRecord().getSimpleName() + "." + component.getName();
  }

  private static Class<?> linkedClass(Type type) {
    return erase(erase(type) == List.class ? argument(type) : type);
  }

  private static Type argument(Type type) {
    return type instanceof ParameterizedType generic
        ? generic.getActualTypeArguments()[0]
        : Object.class;
  }

  private static Class<?> erase(Type type) {
    if (type instanceof ParameterizedType generic) {
      return (Class<?>) generic.getRawType();
    }
    return type instanceof Class<?> plain ? plain : Object.class;
  }
}
