package dev.granary.internal.json;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.Values;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The filter of a rule as a JSON object. This is a stored format. */
final class FilterJson implements Filter.PlainVisitor<Map<String, Object>> {
  private FilterJson() {}

  static Map<String, Object> write(Filter filter) {
    return filter.accept(new FilterJson());
  }

  static Filter read(Table table, StoredObject json) {
    String kind = json.text("is");
    if (json.has("of")) {
      List<Filter> parts = json.objects("of").stream().map(part -> read(table, part)).toList();
      return kind.equals("NOT")
          ? Filter.not(parts.get(0))
          : kind.equals("AND") ? Filter.and(parts) : Filter.or(parts);
    }
    String column = json.text("column");
    List<Object> values =
        json.texts("values").stream().map(table.column(column).type()::parse).toList();
    return switch (kind) {
      case "NULL" -> Filter.isNull(column);
      case "IN" -> new Filter.In(column, values);
      default -> new Filter.Compare(column, Filter.Operator.valueOf(kind), values.get(0));
    };
  }

  /** A value's text form, for which its class is enough. */
  static String text(Object value) {
    Object wide = requireNonNull(Values.widen(value));
    return Stream.of(ColumnType.values())
        .filter(type -> type.javaType().isInstance(wide))
        .findFirst()
        .map(type -> type.format(wide))
        .orElseGet(() -> Json.of(wide).text());
  }

  @Override
  public Map<String, Object> compare(Filter.Compare compare) {
    return test(compare.operator().name(), compare.column(), List.of(compare.value()));
  }

  @Override
  public Map<String, Object> in(Filter.In in) {
    return test("IN", in.column(), in.values());
  }

  @Override
  public Map<String, Object> isNull(Filter.IsNull isNull) {
    return test("NULL", isNull.column(), List.of());
  }

  @Override
  public Map<String, Object> and(Filter.And and) {
    return combined("AND", and.filters());
  }

  @Override
  public Map<String, Object> or(Filter.Or or) {
    return combined("OR", or.filters());
  }

  @Override
  public Map<String, Object> not(Filter.Not not) {
    return combined("NOT", List.of(not.filter()));
  }

  private static Map<String, Object> test(String kind, String column, List<Object> values) {
    return Map.of(
        "is", kind, "column", column, "values", values.stream().map(FilterJson::text).toList());
  }

  private static Map<String, Object> combined(String kind, List<Filter> parts) {
    return Map.of("is", kind, "of", parts.stream().map(FilterJson::write).toList());
  }
}
