package dev.granary.pick.internal.elastic;

import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch._types.FieldValue;
import co.elastic.clients.elasticsearch._types.SortOptions;
import co.elastic.clients.elasticsearch._types.SortOrder;
import co.elastic.clients.elasticsearch._types.mapping.FieldType;
import co.elastic.clients.elasticsearch._types.query_dsl.Query;
import co.elastic.clients.elasticsearch._types.query_dsl.UntypedRangeQuery;
import co.elastic.clients.json.JsonData;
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

/** Checked filters and orders as Elasticsearch takes them. Values only ever go in as terms. */
public final class Conditions implements Filter.PlainVisitor<Query> {

  private final Layout layout;
  private final Map<String, Field> fields = new LinkedHashMap<>();

  public Conditions(Layout layout) {
    this.layout = layout;
    layout.fields().forEach(field -> fields.putIfAbsent(field.name(), field));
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
    return Query.of(query -> query.bool(all -> all.filter(ofType, filter.accept(this))));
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

  @Override
  public Query and(Filter.And and) {
    return Query.of(query -> query.bool(all -> all.filter(each(and.filters()))));
  }

  @Override
  public Query or(Filter.Or or) {
    return or.filters().isEmpty()
        ? Query.of(query -> query.matchNone(none -> none))
        : Query.of(query -> query.bool(any -> any.should(each(or.filters()))));
  }

  @Override
  public Query not(Filter.Not not) {
    return negation(not.filter().accept(this));
  }

  @Override
  public Query isNull(Filter.IsNull isNull) {
    String name = Documents.term(field(isNull.column()));
    return negation(Query.of(query -> query.exists(exists -> exists.field(name))));
  }

  @Override
  public Query in(Filter.In in) {
    Field field = field(in.column());
    List<FieldValue> values =
        in.values().stream().map(value -> Terms.fieldValue(field.type(), value)).toList();
    return Query.of(
        query ->
            query.terms(
                terms -> terms.field(Documents.term(field)).terms(list -> list.value(values))));
  }

  @Override
  public Query compare(Filter.Compare compare) {
    Field field = field(compare.column());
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

  private static Query negation(Query query) {
    return Query.of(negated -> negated.bool(none -> none.mustNot(query)));
  }

  private List<Query> each(List<Filter> filters) {
    return filters.stream().map(filter -> filter.accept(this)).toList();
  }
}
