package dev.granary.spring.data;

import dev.granary.query.Filter;
import dev.granary.query.Query;
import java.util.List;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.repository.ListCrudRepository;
import org.springframework.data.repository.ListPagingAndSortingRepository;
import org.springframework.data.repository.NoRepositoryBean;

/**
 * A repository of records, with their {@link dev.granary.record.Linked} lists. Spring Data's own
 * interfaces serve as well.
 *
 * @param <I> the class of the key: for several columns, a record of their values or a {@link
 *     dev.granary.value.Key}
 */
@NoRepositoryBean
public interface GranaryRepository<T extends Record, I>
    extends ListCrudRepository<T, I>, ListPagingAndSortingRepository<T, I> {
  List<T> findAll(Query query);

  Page<T> findAll(Filter filter, Pageable page);

  long count(Filter filter);
}
