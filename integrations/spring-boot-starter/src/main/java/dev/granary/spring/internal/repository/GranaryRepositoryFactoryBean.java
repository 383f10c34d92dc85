package dev.granary.spring.internal.repository;

import static java.util.Objects.requireNonNull;

import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.data.repository.Repository;
import org.springframework.data.repository.core.EntityInformation;
import org.springframework.data.repository.core.RepositoryInformation;
import org.springframework.data.repository.core.RepositoryMetadata;
import org.springframework.data.repository.core.support.AbstractEntityInformation;
import org.springframework.data.repository.core.support.RepositoryComposition;
import org.springframework.data.repository.core.support.RepositoryFactorySupport;
import org.springframework.data.repository.core.support.TransactionalRepositoryFactoryBeanSupport;
import org.springframework.data.repository.history.RevisionRepository;
import org.springframework.data.repository.query.DefaultParameters;
import org.springframework.data.repository.query.QueryCreationException;
import org.springframework.data.repository.query.QueryLookupStrategy;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.ValueExpressionDelegate;

/** Makes one repository. */
public final class GranaryRepositoryFactoryBean<R extends Repository<T, I>, T, I>
    extends TransactionalRepositoryFactoryBeanSupport<R, T, I> {
  private @Nullable Storage storage;
  private @Nullable Store store;

  public GranaryRepositoryFactoryBean(Class<? extends R> type) {
    super(type);
  }

  public void setStorage(Storage storage) {
    this.storage = storage;
  }

  public void setStore(Store store) {
    this.store = store;
  }

  @Override
  protected RepositoryFactorySupport doCreateRepositoryFactory() {
    return new Factory(requireNonNull(storage), requireNonNull(store));
  }

  private static final class Factory extends RepositoryFactorySupport {
    private final Storage storage;
    private final Store store;

    Factory(Storage storage, Store store) {
      this.storage = storage;
      this.store = store;
    }

    @Override
    public EntityInformation<?, ?> getEntityInformation(RepositoryMetadata metadata) {
      return information(entity(metadata));
    }

    @Override
    protected Object getTargetRepository(RepositoryInformation information) {
      return new RecordRepository<>(entity(information));
    }

    @Override
    protected Class<?> getRepositoryBaseClass(RepositoryMetadata metadata) {
      return RecordRepository.class;
    }

    @Override
    protected RepositoryComposition.RepositoryFragments getRepositoryFragments(
        RepositoryMetadata metadata) {
      Class<?> type = metadata.getRepositoryInterface();
      if (!RevisionRepository.class.isAssignableFrom(type)) {
        return RepositoryComposition.RepositoryFragments.empty();
      }
      if (!storage.backend().equals("temporal")
          || ResolvableType.forClass(RevisionRepository.class, type).resolveGeneric(2)
              != Long.class) {
        throw new BadInputException(
            type.getName()
                + " is a RevisionRepository, which needs the backend temporal, and Long as the"
                + " class of its numbers.");
      }
      return RepositoryComposition.RepositoryFragments.just(
          new RecordRevisions<>(entity(metadata), storage));
    }

    @Override
    protected Optional<QueryLookupStrategy> getQueryLookupStrategy(
        QueryLookupStrategy.@Nullable Key key, ValueExpressionDelegate expressions) {
      return Optional.of(
          (method, metadata, projections, named) -> {
            QueryMethod query =
                new QueryMethod(method, metadata, projections, DefaultParameters::new);
            try {
              return new DerivedQuery(query, method, entity(metadata));
            } catch (BadInputException failure) {
              throw QueryCreationException.create(
                  query,
                  new BadInputException(
                      method.getName() + " cannot be derived. " + failure.getMessage()));
            }
          });
    }

    private Entity<?> entity(RepositoryMetadata metadata) {
      if (!metadata.getDomainType().isRecord()) {
        throw new BadInputException(
            metadata.getRepositoryInterface().getName() + " must be a repository of records.");
      }
      return new Entity<>(store, metadata.getDomainType().asSubclass(Record.class));
    }

    private static <E extends Record> EntityInformation<E, Object> information(Entity<E> entity) {
      return new AbstractEntityInformation<>(entity.type()) {
        @Override
        public @Nullable Object getId(E value) {
          return entity.idOf(value);
        }

        @Override
        public Class<Object> getIdType() {
          return Object.class;
        }
      };
    }
  }
}
