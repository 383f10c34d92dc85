package dev.granary.junit;

import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Metadata;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.spi.BackendProvider;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.Extension;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.junit.jupiter.api.extension.TestTemplateInvocationContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContextProvider;
import org.junit.platform.commons.support.AnnotationSupport;

/** Opens a test's store when it is first asked for, and discards it after the test. */
final class GranaryExtension implements ParameterResolver, TestTemplateInvocationContextProvider {
  private static final ExtensionContext.Namespace OWN =
      ExtensionContext.Namespace.create(GranaryExtension.class);
  private static final String BACKEND = "backend";
  private static final Map<Class<?>, Function<CleanStore, Object>> PARTS =
      Map.of(
          Config.class, CleanStore::config,
          Storage.class, CleanStore::storage,
          Store.class, clean -> clean.storage().store(),
          Metadata.class, clean -> clean.storage().metadata(),
          Snapshots.class, clean -> clean.storage().snapshots());
  private static final Set<Class<?>> EXTENSIONS =
      Granary.backends().stream()
          .flatMap(backend -> backend.capabilities().stream())
          .flatMap(capability -> capability.extensions().stream())
          .collect(Collectors.toSet());

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    Class<?> type = parameter.getParameter().getType();
    return PARTS.containsKey(type) || EXTENSIONS.contains(type);
  }

  @Override
  public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
    if (context.getTestMethod().isEmpty()) {
      throw new ParameterResolutionException(
          "Each test has a store of its own. Take it in the test or in a @BeforeEach method.");
    }
    CleanStore clean =
        context
            .getStore(OWN)
            .getOrComputeIfAbsent(CleanStore.class, absent -> open(context), Held.class)
            .value(CleanStore.class);
    Class<?> type = parameter.getParameter().getType();
    return PARTS.getOrDefault(type, same -> same.storage().extension(type)).apply(clean);
  }

  @Override
  public boolean supportsTestTemplate(ExtensionContext context) {
    return AnnotationSupport.isAnnotated(context.getTestMethod(), OnBackends.class);
  }

  @Override
  public Stream<TestTemplateInvocationContext> provideTestTemplateInvocationContexts(
      ExtensionContext context) {
    String[] named =
        AnnotationSupport.findAnnotation(context.getTestMethod(), OnBackends.class)
            .orElseThrow()
            .value();
    return (named.length > 0
            ? Stream.of(named)
            : Granary.backends().stream().map(BackendProvider::name))
        .map(Invocation::new);
  }

  private static Held open(ExtensionContext context) {
    Optional<GranaryTest> test =
        Stream.iterate(
                Optional.of(context), Optional::isPresent, inner -> inner.orElseThrow().getParent())
            .flatMap(
                each ->
                    AnnotationSupport.findAnnotation(
                        each.orElseThrow().getTestClass(), GranaryTest.class)
                        .stream())
            .findFirst();
    CleanStores.Recipe recipe =
        new CleanStores.Recipe(
            Optional.ofNullable(context.getStore(OWN).get(BACKEND, String.class)),
            test.map(found -> List.of(found.settings())).orElse(List.of()),
            test.map(found -> List.of(found.migrations())).orElse(List.of()),
            test.map(found -> List.of(found.modules())).orElse(List.of()));
    CleanStores stores =
        context
            .getRoot()
            .getStore(OWN)
            .getOrComputeIfAbsent(
                CleanStores.class, absent -> Held.of(new CleanStores()), Held.class)
            .value(CleanStores.class);
    CleanStore clean = stores.open(recipe);
    return new Held(clean, clean::close);
  }

  /** JUnit closes it with its context, whichever of the two interfaces its version looks for. */
  @SuppressWarnings("deprecation")
  private record Held(Object held, Runnable closing)
      implements AutoCloseable, ExtensionContext.Store.CloseableResource {
    static Held of(CleanStores stores) {
      return new Held(stores, stores::close);
    }

    <T> T value(Class<T> type) {
      return type.cast(held);
    }

    @Override
    public void close() {
      closing.run();
    }
  }

  private record Invocation(String backend)
      implements TestTemplateInvocationContext, BeforeEachCallback {
    @Override
    public String getDisplayName(int index) {
      return backend;
    }

    @Override
    public List<Extension> getAdditionalExtensions() {
      return List.of(this);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
      context.getStore(OWN).put(BACKEND, backend);
    }
  }
}
