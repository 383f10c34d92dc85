package dev.granary.spring.internal.repository;

import dev.granary.query.Query;
import dev.granary.record.RecordReader;
import java.util.List;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.SliceImpl;

/** Spring Data's pages and slices of a query. A limit of the query bounds all of them together. */
final class Pages {
  private Pages() {}

  static <T extends Record> Page<T> page(RecordReader<T> records, Query query, Pageable wanted) {
    if (wanted.isUnpaged()) {
      return new PageImpl<>(records.loadAll(query).rows());
    }
    long size = size(query, wanted, 0);
    var found =
        records.loadAll(query.offset(wanted.getOffset()).limit(Math.max(1, size)).withTotal());
    return new PageImpl<>(
        size > 0 ? found.rows() : List.of(),
        wanted,
        Math.min(found.total().orElseThrow(), query.limit().orElse(Long.MAX_VALUE)));
  }

  static <T extends Record> Slice<T> slice(RecordReader<T> records, Query query, Pageable wanted) {
    if (wanted.isUnpaged()) {
      return new SliceImpl<>(records.loadAll(query).rows());
    }
    long size = size(query, wanted, 1);
    List<T> rows =
        size > 0 ? records.loadAll(query.offset(wanted.getOffset()).limit(size)).rows() : List.of();
    return new SliceImpl<>(
        rows.subList(0, Math.min(rows.size(), wanted.getPageSize())),
        wanted,
        rows.size() > wanted.getPageSize());
  }

  private static long size(Query query, Pageable wanted, long more) {
    return Math.min(
        wanted.getPageSize() + more, query.limit().orElse(Long.MAX_VALUE) - wanted.getOffset());
  }
}
