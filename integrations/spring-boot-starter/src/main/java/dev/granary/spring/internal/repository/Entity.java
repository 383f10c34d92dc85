package dev.granary.spring.internal.repository;

import com.google.common.collect.Maps;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.record.ColumnName;
import dev.granary.record.Linked;
import dev.granary.record.RecordStore;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spring.data.TableName;
import dev.granary.value.Key;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** A class of records with its table, as that was at start-up. */
final class Entity<T extends Record> {
  private final Store store;
  private final Class<T> type;
  private final Table table;
  private final Map<String, Table> tables;
  private final RecordStore<T> records;

  Entity(Store store, Class<T> type) {
    this.store = store;
    this.type = type;
    this.tables = Maps.uniqueIndex(store.tables(), Table::name);
    TableName named = type.getAnnotation(TableName.class);
    this.table =
        named != null
            ? store.describe(named.value())
            : tables.values().stream()
                .filter(each -> plain(each.name()).equals(plain(type.getSimpleName())))
                .findFirst()
                .orElseThrow(
                    () ->
                        new BadInputException(
                            "No table is named like "
                                + type.getSimpleName()
                                + ". Create one in a migration, or name it with @TableName."));
    this.records = store.table(table.name(), type);
  }

  Store store() {
    return store;
  }

  Class<T> type() {
    return type;
  }

  String table() {
    return table.name();
  }

  RecordStore<T> records() {
    return records;
  }

  boolean hasLists() {
    return Stream.of(type.getRecordComponents())
        .anyMatch(component -> component.isAnnotationPresent(Linked.class));
  }

  /**
   * The column that a property names, under its path. {@code CustomerName} may be {@code
   * customer_id.name}.
   */
  Column column(String property) {
    return Stream.of(type.getRecordComponents())
        .filter(
            component ->
                plain(component.getName()).equals(plain(property))
                    && component.isAnnotationPresent(ColumnName.class))
        .map(component -> table.column(component.getAnnotation(ColumnName.class).value()))
        .findFirst()
        .or(() -> find(table, plain(property)))
        .orElseThrow(
            () ->
                new BadInputException(
                    "Table %s has no column, and no path of references, like %s."
                        .formatted(table.name(), property)));
  }

  Key key(Object id) {
    if (id instanceof Key key) {
      return key;
    }
    return id instanceof Record && table.keyColumns().size() > 1
        ? Key.of(
            Stream.of(id.getClass().getRecordComponents())
                .map(component -> read(component, id))
                .toArray())
        : Key.of(id);
  }

  /** Matches the rows with these ids. */
  Filter having(List<?> ids) {
    List<String> columns = table.keyColumns();
    if (columns.size() == 1) {
      return Filter.in(columns.get(0), ids.stream().map(id -> key(id).get(0)).toList());
    }
    return Filter.or(
        ids.stream()
            .map(this::key)
            .map(
                key ->
                    Filter.and(
                        IntStream.range(0, columns.size())
                            .mapToObj(part -> Filter.eq(columns.get(part), key.get(part)))
                            .toList()))
            .toList());
  }

  @Nullable Object idOf(T value) {
    List<@Nullable Object> parts = new ArrayList<>();
    for (String column : table.keyColumns()) {
      Stream.of(type.getRecordComponents())
          .filter(
              component ->
                  !component.isAnnotationPresent(Linked.class)
                      && column(component.getName()).name().equals(column))
          .forEach(component -> parts.add(read(component, value)));
    }
    return parts.size() == 1 ? parts.get(0) : Key.of(parts.toArray());
  }

  Query sorted(Query query, org.springframework.data.domain.Sort sort) {
    Query result = query;
    for (org.springframework.data.domain.Sort.Order order : sort) {
      if (order.getNullHandling()
          == org.springframework.data.domain.Sort.NullHandling.NULLS_FIRST) {
        throw new BadInputException("Nulls come last in every order.");
      }
      Column column = column(order.getProperty());
      result =
          result.orderBy(
              new Sort(
                  column.name(),
                  order.isDescending(),
                  order.isIgnoreCase() && column.type() == ColumnType.TEXT));
    }
    return result;
  }

  /** Deletes the matching records with their children, and returns them. */
  List<T> remove(Query query) {
    return store.inTransaction(
        transaction -> {
          List<T> found = records.loadAll(query).rows();
          found.forEach(records::remove);
          return found;
        });
  }

  long delete(Filter filter) {
    return hasLists()
        ? remove(Query.where(filter)).size()
        : store.deleteWhere(table.name(), filter);
  }

  private Optional<Column> find(Table from, String wanted) {
    Optional<Column> own =
        from.columns().stream().filter(column -> plain(column.name()).equals(wanted)).findFirst();
    return own.or(
        () ->
            from.references().stream()
                .filter(reference -> reference.columns().size() == 1)
                .flatMap(
                    reference -> {
                      String column = reference.columns().get(0);
                      return Stream.of(plain(column), plain(column).replaceFirst("(?<=.)id$", ""))
                          .filter(wanted::startsWith)
                          .flatMap(
                              start ->
                                  Optional.ofNullable(tables.get(reference.target()))
                                      .flatMap(
                                          parent -> find(parent, wanted.substring(start.length())))
                                      .stream())
                          .map(far -> Column.of(column + "." + far.name(), far.type()));
                    })
                .findFirst());
  }

  private static @Nullable Object read(RecordComponent component, Object value) {
    Method accessor = component.getAccessor();
    ReflectionUtils.makeAccessible(accessor);
    return ReflectionUtils.invokeMethod(accessor, value);
  }

  private static String plain(String name) {
    return name.replaceAll("[_.]", "").toLowerCase(Locale.ROOT);
  }
}
