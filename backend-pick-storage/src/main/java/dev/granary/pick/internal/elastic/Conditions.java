package dev.granary.pick.internal.elastic;

import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch._types.FieldValue;
import co.elastic.clients.elasticsearch._types.SortOptions;
import co.elastic.clients.elasticsearch._types.SortOrder;
import co.elastic.clients.elasticsearch._types.mapping.FieldType;
import co.elastic.clients.elasticsearch._types.query_dsl.Query;
import co.elastic.clients.elasticsearch._types.query_dsl.UntypedRangeQuery;
import co.elastic.clients.json.JsonData;
import dev.granary.internal.check.Filters;
import dev.granary.pick.internal.type.Field;
import dev.granary.pick.internal.type.Layout;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Checked filters and orders as Elasticsearch takes them. Values only ever go in as terms. */
public final class Conditions {
  /** Elasticsearch allows at least 1,024 clauses, and 30 levels. */
  private static final int CLAUSES = 500;

  private static final int LEVELS = 20;

  private final Layout layout;
  private final Map<String, Field> fields = new LinkedHashMap<>();

  public Conditions(Layout layout) {
    this.layout = layout;
    layout.fields().forEach(field -> fields.putIfAbsent(field.name(), field));
  }

  /** Why the index cannot answer a filter exactly, if it cannot. */
  public static Optional<String> obstacle(Table table, Filter filter) {
    if (Filters.leaves(filter).count() > CLAUSES || depth(filter) > LEVELS) {
      return Optional.of("the filter has too many parts");
    }
    return Filters.leaves(filter)
        .flatMap(leaf -> obstacle(table.column(Filters.column(leaf)), leaf).stream())
        .findFirst();
  }

  /** A table with a column for each field, to check a search against. */
  public Table asTable() {
    return Table.of(
        layout.type().name(),
        fields.values().stream().map(field -> Column.of(field.name(), field.type())).toList());
  }

  public Field field(String name) {
    return requireNonNull(fields.get(name));
  }

  /** The type's items that match. */
  public Query items(Filter filter) {
    Query ofType =
        Query.of(
            query ->
                query.term(
                    term ->
                        term.field(Documents.TYPE_FIELD)
                            .value(Integer.toString(layout.type().id()))));
    return Query.of(query -> query.bool(all -> all.filter(ofType, query(filter))));
  }

  public List<SortOptions> order(List<Sort> sorts) {
    List<SortOptions> options = new ArrayList<>();
    Table table = layout.type().table();
    for (Sort sort : sorts) {
      Field field = field(sort.column());
      options.add(sort(field, sort.descending()));
      if (field.type() == ColumnType.LONG
          && !(table.hasColumn(sort.column()) && table.column(sort.column()).isRequired())) {
        // A missing long sorts as the most extreme one. The opposite order tells the two apart.
        options.add(sort(field, !sort.descending()));
      }
    }
    return options;
  }

  private static SortOptions sort(Field field, boolean descending) {
    return SortOptions.of(
        options ->
            options.field(
                by ->
                    by.field(Documents.term(field))
                        .order(descending ? SortOrder.Desc : SortOrder.Asc)
                        .missing("_last")
                        .unmappedType(FieldType.Keyword)));
  }

  private Query query(Filter filter) {
    if (filter instanceof Filter.And and) {
      return Query.of(
          query -> query.bool(all -> all.filter(and.filters().stream().map(this::query).toList())));
    }
    if (filter instanceof Filter.Or or) {
      return or.filters().isEmpty()
          ? Query.of(query -> query.matchNone(none -> none))
          : Query.of(
              query ->
                  query.bool(any -> any.should(or.filters().stream().map(this::query).toList())));
    }
    if (filter instanceof Filter.Not not) {
      return not(query(not.filter()));
    }
    Field field = field(Filters.column(filter));
    String name = Documents.term(field);
    if (filter instanceof Filter.In in) {
      List<FieldValue> values =
          in.values().stream().map(value -> Terms.fieldValue(field.type(), value)).toList();
      return Query.of(
          query -> query.terms(terms -> terms.field(name).terms(list -> list.value(values))));
    }
    return filter instanceof Filter.Compare compare
        ? compare(field, compare)
        : not(Query.of(query -> query.exists(exists -> exists.field(name))));
  }

  private static Query compare(Field field, Filter.Compare compare) {
    String name = Documents.term(field);
    JsonData term = JsonData.of(Terms.of(field.type(), compare.value()));
    UntypedRangeQuery.Builder range = new UntypedRangeQuery.Builder().field(name);
    return switch (compare.operator()) {
      case EQUAL ->
          Query.of(
              query ->
                  query.term(
                      equal ->
                          equal
                              .field(name)
                              .value(Terms.fieldValue(field.type(), compare.value()))));
      case STARTS_WITH ->
          Query.of(
              query -> query.prefix(prefix -> prefix.field(name).value((String) compare.value())));
      case LESS -> range(range.lt(term));
      case LESS_OR_EQUAL -> range(range.lte(term));
      case GREATER -> range(range.gt(term));
      case GREATER_OR_EQUAL -> range(range.gte(term));
      case ENDS_WITH, CONTAINS ->
          throw new IllegalArgumentException("An obstacle was not checked for");
    };
  }

  private static Query range(UntypedRangeQuery.Builder bounds) {
    return Query.of(query -> query.range(range -> range.untyped(bounds.build())));
  }

  private static Query not(Query query) {
    return Query.of(negated -> negated.bool(none -> none.mustNot(query)));
  }

  private static Optional<String> obstacle(Column column, Filter leaf) {
    if (column.type() == ColumnType.JSON) {
      return Optional.of("JSON is not indexed");
    }
    List<Object> values = leaf instanceof Filter.In in ? in.values() : List.of();
    if (leaf instanceof Filter.Compare compare) {
      if (compare.operator() == Filter.Operator.CONTAINS
          || compare.operator() == Filter.Operator.ENDS_WITH) {
        return Optional.of("only the start of a text is indexed for filters");
      }
      values = List.of(compare.value());
    }
    return values.stream().allMatch(value -> Terms.isExact(column.type(), value))
        ? Optional.empty()
        : Optional.of("a value is longer than the index's terms");
  }

  private static int depth(Filter filter) {
    List<Filter> parts =
        filter instanceof Filter.And and
            ? and.filters()
            : filter instanceof Filter.Or or
                ? or.filters()
                : filter instanceof Filter.Not not ? List.of(not.filter()) : List.of();
    return 1 + parts.stream().mapToInt(Conditions::depth).max().orElse(0);
  }
}
