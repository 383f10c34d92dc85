package dev.granary.cli.internal.command;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.primitives.Primitives;
import dev.granary.internal.check.NativeText;
import dev.granary.schema.Column;
import dev.granary.schema.NativeOrder;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import javax.lang.model.SourceVersion;

/** The Java type that suits each column, with the imports and enums that those need. */
final class JavaTypes {
  private static final Map<String, Class<?>> NATIVE =
      ImmutableMap.<String, Class<?>>builder()
          .put("real", Float.class)
          .put("double precision", Double.class)
          .put("smallint", Long.class)
          .put("integer", Long.class)
          .put("bigint", Long.class)
          .put("numeric", BigDecimal.class)
          .put("boolean", Boolean.class)
          .put("uuid", UUID.class)
          .put("date", LocalDate.class)
          .put("timestamp without time zone", LocalDateTime.class)
          .put("timestamp with time zone", Instant.class)
          .put("time without time zone", LocalTime.class)
          .put("interval", Duration.class)
          .buildOrThrow();

  private final Set<String> imports = new TreeSet<>();
  private final Map<List<String>, String> enums = new LinkedHashMap<>();
  private final UnaryOperator<String> typeNames;

  /** {@code typeNames} gives a free name for an enum. */
  JavaTypes(UnaryOperator<String> typeNames) {
    this.typeNames = typeNames;
  }

  String of(Column column) {
    NativeOrder order = column.nativeOrder().orElse(null);
    if (order != null && order.type().endsWith("[]")) {
      return use(List.class)
          + "<"
          + single(new NativeOrder(order.type().replace("[]", ""), order.labels()), false)
          + ">";
    }
    boolean primitive = column.isRequired() && !column.isGenerated();
    return order == null ? name(column.type().javaType(), primitive) : single(order, primitive);
  }

  String use(Class<?> type) {
    if (!type.getPackageName().equals("java.lang")) {
      imports.add("import " + type.getName() + ";");
    }
    return type.getSimpleName();
  }

  Collection<String> imports() {
    return imports;
  }

  List<String> enums() {
    return enums.entrySet().stream()
        .map(
            each ->
                "enum %s { %s }"
                    .formatted(
                        each.getValue(),
                        String.join(", ", Lists.transform(each.getKey(), JavaTypes::constant))))
        .toList();
  }

  private String single(NativeOrder order, boolean primitive) {
    List<String> labels = order.labels();
    List<String> constants = Lists.transform(labels, JavaTypes::constant);
    // Labels that no constants could be told apart by stay text.
    if (!labels.isEmpty()
        && IntStream.range(0, labels.size())
            .allMatch(
                at ->
                    SourceVersion.isName(constants.get(at))
                        && constants.indexOf(constants.get(at)) == at
                        && NativeText.matching(labels, constants.get(at))
                            .equals(Optional.of(labels.get(at))))) {
      return enums.computeIfAbsent(
          labels,
          unused -> typeNames.apply(order.type().substring(order.type().lastIndexOf('.') + 1)));
    }
    return name(NATIVE.getOrDefault(order.type(), String.class), primitive);
  }

  private String name(Class<?> type, boolean primitive) {
    return use(primitive ? Primitives.unwrap(type) : type);
  }

  private static String constant(String label) {
    return label.replaceAll("[^\\p{L}\\p{N}]+", "_").toUpperCase(Locale.ROOT);
  }
}
