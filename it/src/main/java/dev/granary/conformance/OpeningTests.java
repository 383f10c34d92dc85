package dev.granary.conformance;

import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.inject.Guice;
import com.google.inject.Inject;
import com.google.inject.Injector;
import com.google.inject.Module;
import com.google.inject.name.Named;
import com.google.inject.name.Names;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigValueFactory;
import dev.granary.Granary;
import dev.granary.GranaryModule;
import dev.granary.Metadata;
import dev.granary.Router;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.BadConfigurationException;
import dev.granary.spi.StoreFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Opening stores from HOCON and through Guice, and rule 9: a store records its format. */
abstract class OpeningTests extends Topic {
  static final class Application {
    final Store main;
    final Store reports;

    @Inject
    Application(Store main, @Named("reports") Store reports) {
      this.main = main;
      this.reports = reports;
    }
  }

  OpeningTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void aFileOpensTheSameStore() throws IOException {
    Path file = Files.writeString(folder.resolve("granary.conf"), config.root().render());
    Storage fromFile = closeLater(Granary.open(file));
    assertThat(contents(fromFile.store())).isEqualTo(contents(store));
  }

  @Test
  void theStorageNamesItsBackendAndWhatItsProviderDeclares() {
    assertThat(Granary.backends())
        .filteredOn(provider -> provider.name().equals(storage.backend()))
        .singleElement()
        .satisfies(
            provider -> {
              assertThat(provider.description()).isNotBlank();
              assertThat(provider.capabilities()).isEqualTo(storage.capabilities());
            });
  }

  @Test
  void guiceInjectsEachPartOfEachStoreAndWrapsEachRouter() {
    Config both = config.withValue("granary.stores.reports", emptyPlace().getValue("granary"));
    List<String> wrapped = new ArrayList<>();
    Module wrapper =
        RouterLog.wrapping(
            (name, router) -> {
              wrapped.add(name);
              return router;
            });
    Injector injector = Guice.createInjector(new GranaryModule(both), wrapper);
    assertThat(wrapped).as("stores opened before they are needed").isEmpty();
    Storage main = closeLater(injector.getInstance(Storage.class));
    Storage reports =
        closeLater(
            injector.getInstance(com.google.inject.Key.get(Storage.class, Names.named("reports"))));

    Application application = injector.getInstance(Application.class);
    assertThat(application.main).isSameAs(main.store());
    assertThat(application.reports).isSameAs(reports.store());
    assertThat(injector.getInstance(Metadata.class)).isSameAs(main.metadata());
    assertThat(injector.getInstance(Snapshots.class)).isSameAs(main.snapshots());
    assertThat(injector.getInstance(Router.class)).isSameAs(main.router());
    assertThat(wrapped).containsExactly("default", "reports");
    assertThat(contents(application.main)).isEqualTo(contents(store));
  }

  @Test
  void aNamedStoreHasDataOfItsOwn() {
    Config both = config.withValue("granary.stores.reports", emptyPlace().getValue("granary"));
    Storage reports = closeLater(Granary.open(both, "reports"));
    assertThat(reports.metadata().tables()).isEmpty();
    reports.metadata().create(Samples.table(TEXT));
    reports.snapshots().create("theirs");
    assertThat(metadata.tables()).containsExactly(Library.AUTHOR, Library.BOOK);
    assertThat(snapshotNames()).isEmpty();
  }

  @Test
  void anUnknownSettingOfTheBackendIsRefused() {
    Config wrong =
        config.withValue(
            "granary." + storage.backend() + ".no-such-key", ConfigValueFactory.fromAnyRef(1));
    refused(
        BadConfigurationException.class,
        () -> closeLater(Granary.open(wrong)),
        "Unknown setting",
        storage.backend());
  }

  @Test
  void aStoreOfAnotherBackendIsRefusedBeforeAnythingIsWritten() throws IOException {
    storage.close();
    StoreFormat own = fixture.recordedFormat(config);
    assertThat(own.backend()).isEqualTo(storage.backend());
    assertRefusedUntouched(own, new StoreFormat("other-backend", own.version()), "other-backend");
  }

  @Test
  void aNewerFormatIsRefusedBeforeAnythingIsWritten() throws IOException {
    storage.close();
    StoreFormat own = fixture.recordedFormat(config);
    assertRefusedUntouched(own, new StoreFormat(own.backend(), own.version() + 1), "version");
  }

  private void assertRefusedUntouched(StoreFormat own, StoreFormat foreign, String word)
      throws IOException {
    fixture.recordFormat(config, foreign);
    Object before = fixture.fingerprint(config);
    fails(BadConfigurationException.class, this::open, word);
    assertThat(fixture.fingerprint(config)).isEqualTo(before);

    fixture.recordFormat(config, own);
    assertThat(fixture.fingerprint(config)).as("a fingerprint after a write").isNotEqualTo(before);
    reopen();
    assertThat(rows("book")).isEqualTo(Library.BOOKS);
  }

  @Test
  void aThreadWhoseContextClassLoaderLacksGranaryOpensAndUsesAStore() {
    Thread thread = Thread.currentThread();
    ClassLoader usual = thread.getContextClassLoader();
    try {
      for (ClassLoader foreign : Arrays.asList(ClassLoader.getPlatformClassLoader(), null)) {
        thread.setContextClassLoader(foreign);
        reopen();
        assertThat(rows("book")).isEqualTo(Library.BOOKS);
        snapshots.drop(snapshots.create("made here").name());
      }
    } finally {
      thread.setContextClassLoader(usual);
    }
  }

  /** These tests are about a store that is new. */
  @Override
  final boolean handsStoreOn() {
    return false;
  }
}
