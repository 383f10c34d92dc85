package dev.granary.spring.internal.repository;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Lists;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.record.RecordStore;
import dev.granary.spring.data.GranaryRepository;
import java.util.List;
import java.util.Optional;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;

/** The methods that every repository has. Each is all or nothing. */
public class RecordRepository<T extends Record, I> implements GranaryRepository<T, I> {
  private static final int BATCH = 500;

  private final Entity<T> entity;
  private final RecordStore<T> records;

  RecordRepository(Entity<T> entity) {
    this.entity = entity;
    this.records = entity.records();
  }

  @Override
  @SuppressWarnings("unchecked") // A record class has no subclass.
  public <S extends T> S save(S value) {
    return (S) records.save(value);
  }

  @Override
  public <S extends T> List<S> saveAll(Iterable<S> values) {
    List<S> all = ImmutableList.copyOf(values);
    return entity.store().inTransaction(transaction -> all.stream().map(this::save).toList());
  }

  @Override
  public Optional<T> findById(I id) {
    return records.load(entity.key(id));
  }

  @Override
  public boolean existsById(I id) {
    return count(entity.having(List.of(id))) > 0;
  }

  @Override
  public List<T> findAll() {
    return findAll(Query.all());
  }

  @Override
  public List<T> findAll(Query query) {
    return records.loadAll(query).rows();
  }

  @Override
  public List<T> findAll(Sort sort) {
    return findAll(entity.sorted(Query.all(), sort));
  }

  @Override
  public Page<T> findAll(Pageable page) {
    return findAll(Filter.all(), page);
  }

  @Override
  public Page<T> findAll(Filter filter, Pageable page) {
    return Pages.page(records, entity.sorted(Query.where(filter), page.getSort()), page);
  }

  @Override
  public List<T> findAllById(Iterable<I> ids) {
    return batches(ids).stream().flatMap(batch -> findAll(Query.where(batch)).stream()).toList();
  }

  @Override
  public long count() {
    return records.count();
  }

  @Override
  public long count(Filter filter) {
    return records.count(filter);
  }

  @Override
  public void deleteById(I id) {
    entity.delete(entity.having(List.of(id)));
  }

  @Override
  public void delete(T value) {
    records.remove(value);
  }

  @Override
  public void deleteAllById(Iterable<? extends I> ids) {
    List<Filter> batches = batches(ids);
    entity.store().transaction(transaction -> batches.forEach(entity::delete));
  }

  @Override
  public void deleteAll(Iterable<? extends T> values) {
    List<T> all = ImmutableList.copyOf(values);
    entity.store().transaction(transaction -> all.forEach(records::remove));
  }

  @Override
  public void deleteAll() {
    entity.delete(Filter.all());
  }

  private List<Filter> batches(Iterable<? extends I> ids) {
    return Lists.partition(ImmutableSet.copyOf(ids).asList(), BATCH).stream()
        .map(entity::having)
        .toList();
  }
}
