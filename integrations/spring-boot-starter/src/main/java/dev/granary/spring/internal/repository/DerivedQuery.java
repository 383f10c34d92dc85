package dev.granary.spring.internal.repository;

import dev.granary.error.BadInputException;
import dev.granary.query.Query;
import dev.granary.record.RecordReader;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.support.DataAccessUtils;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Pageable;
import org.springframework.data.repository.query.ParameterAccessor;
import org.springframework.data.repository.query.ParametersParameterAccessor;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.RepositoryQuery;
import org.springframework.data.repository.query.parser.PartTree;

/** A method of a repository whose name says what it does. */
final class DerivedQuery implements RepositoryQuery {
  private static final Pattern NAME =
      Pattern.compile(
          "((?:find|read|get|query|search|stream|count|exists|delete|remove)(?:\\p{Lu}.*?)??By)(\\p{Lu}.*|)");
  private static final Pattern TOP =
      Pattern.compile("[a-z]+(?:Distinct)?(?:First|Top)(\\d{0,9})\\p{Lu}");
  private static final int STREAMED_PAGE = 500;

  private final QueryMethod method;
  private final Entity<?> entity;
  private final PartTree subject;
  private final Limit named;
  private final Criteria criteria;
  private final RecordReader<?> records;
  private final boolean isVoid;

  DerivedQuery(QueryMethod method, Method declared, Entity<?> entity) {
    Matcher name = NAME.matcher(method.getName());
    if (!name.matches()) {
      throw new BadInputException(
          "Its name must be like findByName, countByName, existsByName or deleteByName.");
    }
    this.method = method;
    this.entity = entity;
    this.subject = new PartTree(name.group(1), entity.type());
    // Spring Data sees a limit only after the words for finding.
    Matcher top = TOP.matcher(name.group(1));
    this.named =
        !top.lookingAt()
            ? Limit.unlimited()
            : Limit.of(top.group(1).isEmpty() ? 1 : Integer.parseInt(top.group(1)));
    this.criteria = new Criteria(name.group(2), entity);
    this.isVoid = declared.getReturnType() == void.class;
    if (criteria.arguments()
        != method.getParameters().getBindableParameters().getNumberOfParameters()) {
      throw new BadInputException("Its name asks for " + criteria.arguments() + " parameters.");
    }
    Class<?> returned = method.getReturnedObjectType();
    boolean finds =
        !subject.isCountProjection() && !subject.isExistsProjection() && !subject.isDelete();
    if (finds
        && (!returned.isRecord()
            || method.isScrollQuery()
            || method.getParameters().hasDynamicProjection()
            || (subject.isDistinct() && returned != entity.type()))) {
      throw new BadInputException(
          "It can return records: one, or an Optional, List, Page, Slice or Stream of them. Only"
              + " whole ones can be distinct.");
    }
    if (!finds && method.getParameters().hasPageableParameter()) {
      throw new BadInputException("Only a method that finds can take a Pageable.");
    }
    this.records =
        finds
            ? entity.store().table(entity.table(), returned.asSubclass(Record.class))
            : entity.records();
  }

  @Override
  public QueryMethod getQueryMethod() {
    return method;
  }

  @Override
  public @Nullable Object execute(@Nullable Object[] values) {
    ParameterAccessor arguments = new ParametersParameterAccessor(method.getParameters(), values);
    Query query = entity.sorted(criteria.query(arguments.iterator()), arguments.getSort());
    Limit limit =
        named.isLimited() || !method.getParameters().hasLimitParameter()
            ? named
            : arguments.getLimit();
    query = limit.isLimited() ? query.limit(limit.max()) : query;
    if (subject.isCountProjection()) {
      return Math.min(records.count(query.filter()), query.limit().orElse(Long.MAX_VALUE));
    }
    if (subject.isExistsProjection()) {
      return records.exists(query.filter());
    }
    return subject.isDelete() ? delete(query) : find(query, arguments.getPageable());
  }

  private @Nullable Object delete(Query query) {
    if (method.isQueryForEntity()) {
      return entity
          .store()
          .inTransaction(
              transaction -> {
                List<?> removed = entity.remove(query);
                return Optional.<Object>ofNullable(
                    method.isCollectionQuery() ? removed : DataAccessUtils.singleResult(removed));
              })
          .orElse(null);
    }
    long count =
        query.limit().isPresent() ? entity.remove(query).size() : entity.delete(query.filter());
    return isVoid
        ? null
        : method.getReturnedObjectType().getSimpleName().equalsIgnoreCase("boolean")
            ? (Object) (count > 0)
            : (Object) count;
  }

  private @Nullable Object find(Query query, Pageable page) {
    if (method.isPageQuery()) {
      return Pages.page(records, query, page);
    }
    if (method.isSliceQuery()) {
      return Pages.slice(records, query, page);
    }
    if (method.isCollectionQuery()) {
      return Pages.slice(records, query, page).getContent();
    }
    if (method.isStreamQuery()) {
      return page.isPaged() || query.limit().isPresent()
          ? Pages.slice(records, query, page).stream()
          : stream(records, query);
    }
    return DataAccessUtils.singleResult(
        records.loadAll(query.limit(Math.min(2, query.limit().orElse(2)))).rows());
  }

  /** Lists of children are filled page by page. */
  private <R extends Record> Stream<R> stream(RecordReader<R> reader, Query query) {
    if (!entity.hasLists()) {
      return reader.stream(query);
    }
    Query paged = query.limit(STREAMED_PAGE);
    return Stream.iterate(
            Optional.of(reader.loadAll(paged)),
            Optional::isPresent,
            last -> last.orElseThrow().next().map(cursor -> reader.loadAll(paged.after(cursor))))
        .flatMap(found -> found.orElseThrow().rows().stream());
  }
}
