package dev.granary.spring.internal.repository;

import com.google.common.collect.Lists;
import dev.granary.Storage;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.Version;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.Pageable;
import org.springframework.data.history.Revision;
import org.springframework.data.history.RevisionMetadata;
import org.springframework.data.history.RevisionSort;
import org.springframework.data.history.Revisions;
import org.springframework.data.repository.history.RevisionRepository;

/**
 * The committed history of a record's own row. A revision's number is its time, in microseconds
 * since 1970.
 */
public final class RecordRevisions<T extends Record, I> implements RevisionRepository<T, I, Long> {
  private record Change(Instant time, RevisionMetadata.RevisionType type, Version version)
      implements RevisionMetadata<Long> {
    @Override
    public Optional<Long> getRevisionNumber() {
      return Optional.of(time.getEpochSecond() * 1_000_000 + time.getNano() / 1_000);
    }

    @Override
    public Optional<Instant> getRevisionInstant() {
      return Optional.of(time);
    }

    @Override
    public RevisionType getRevisionType() {
      return type;
    }

    @Override
    @SuppressWarnings({
      "unchecked",
      "TypeParameterUnusedInFormals"
    }) // The interface leaves its class to the caller.
    public <D> D getDelegate() {
      return (D) version;
    }
  }

  private final Entity<T> entity;
  private final Temporal temporal;

  RecordRevisions(Entity<T> entity, Storage storage) {
    this.entity = entity;
    this.temporal = storage.extension(Temporal.class);
  }

  @Override
  public Optional<Revision<Long, T>> findLastChangeRevision(I id) {
    return Lists.reverse(changes(id)).stream().findFirst().map(change -> revision(id, change));
  }

  @Override
  public Revisions<Long, T> findRevisions(I id) {
    return Revisions.of(changes(id).stream().map(change -> revision(id, change)).toList());
  }

  @Override
  public Page<Revision<Long, T>> findRevisions(I id, Pageable page) {
    List<Change> all =
        RevisionSort.getRevisionDirection(page.getSort()).isDescending()
            ? Lists.reverse(changes(id))
            : changes(id);
    Stream<Change> wanted =
        page.isPaged()
            ? all.stream().skip(page.getOffset()).limit(page.getPageSize())
            : all.stream();
    return new PageImpl<>(wanted.map(change -> revision(id, change)).toList(), page, all.size());
  }

  @Override
  public Optional<Revision<Long, T>> findRevision(I id, Long number) {
    return changes(id).stream()
        .filter(change -> change.getRequiredRevisionNumber().equals(number))
        .findFirst()
        .map(change -> revision(id, change));
  }

  private List<Change> changes(I id) {
    List<Version> versions = temporal.history(entity.table(), entity.records().key(entity.key(id)));
    List<Change> changes = new ArrayList<>();
    Set<Instant> starts =
        versions.stream().map(version -> version.valid().from()).collect(Collectors.toSet());
    Set<Instant> ends =
        versions.stream()
            .flatMap(version -> version.valid().to().stream())
            .collect(Collectors.toSet());
    for (Version version : versions) {
      Instant from = version.valid().from();
      changes.add(
          new Change(
              from,
              ends.contains(from)
                  ? RevisionMetadata.RevisionType.UPDATE
                  : RevisionMetadata.RevisionType.INSERT,
              version));
      version
          .valid()
          .to()
          .filter(end -> !starts.contains(end))
          .ifPresent(
              end -> changes.add(new Change(end, RevisionMetadata.RevisionType.DELETE, version)));
    }
    return changes;
  }

  /** A deletion has the record as it last was. */
  private Revision<Long, T> revision(I id, Change change) {
    Instant time =
        change.type() == RevisionMetadata.RevisionType.DELETE
            ? change.time().minusNanos(1_000)
            : change.time();
    return Revision.of(
        change,
        temporal
            .asOf(AsOf.valid(time))
            .table(entity.table(), entity.type())
            .load(entity.key(id))
            .orElseThrow());
  }
}
