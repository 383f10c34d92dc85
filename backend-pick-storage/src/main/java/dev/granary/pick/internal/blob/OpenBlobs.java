package dev.granary.pick.internal.blob;

import static dev.granary.internal.Names.quote;

import com.google.common.hash.Hashing;
import com.google.common.hash.HashingInputStream;
import com.google.common.io.CountingInputStream;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Resources;
import dev.granary.internal.Text;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.pick.BlobStorage;
import dev.granary.pick.Blobs;
import dev.granary.pick.internal.database.ItemChanges;
import dev.granary.pick.internal.database.ItemDatabase;
import jakarta.inject.Inject;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The extension for blobs. A blob is on record before its content is written, and until that is
 * deleted.
 */
public final class OpenBlobs implements Blobs {
  private static final int LABEL_LENGTH = 1_000;

  private final ItemDatabase database;
  private final BlobPlaces places;
  private final ExtensionSupport views;

  @Inject
  public OpenBlobs(ItemDatabase database, BlobPlaces places, ExtensionSupport views) {
    this.database = database;
    this.places = places;
    this.views = views;
  }

  @Override
  public Blob add(UUID item, String name, String mediaType, InputStream content) {
    for (String label : List.of(name, mediaType)) {
      if (label.length() > LABEL_LENGTH || !Text.isStorable(label)) {
        throw new BadInputException(
            "A blob's name and media type are valid text of at most "
                + LABEL_LENGTH
                + " characters.");
      }
    }
    UUID id = UUID.randomUUID();
    BlobStorage storage = places.chosen();
    views.changing(
        () ->
            database.writing(
                transaction -> {
                  new ItemChanges(transaction).hold(item);
                  BlobMapper.MAPPERS
                      .on(transaction.connection())
                      .begin(id.toString(), item.toString(), name, mediaType, storage.name());
                  return id;
                }));
    try {
      return store(storage, new Blob(id, item, name, mediaType, 0, ""), content);
    } catch (OutcomeUnknownException unknown) {
      throw unknown;
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, () -> abandon(storage, id));
      throw failure;
    }
  }

  @Override
  public Optional<Blob> find(UUID id) {
    return row(id).map(BlobMapper.BlobRow::toBlob);
  }

  @Override
  public List<Blob> list(UUID item) {
    views.checkOpen();
    return places.records(mapper -> mapper.list(item.toString())).stream()
        .map(BlobMapper.BlobRow::toBlob)
        .toList();
  }

  @Override
  public InputStream open(UUID id) {
    BlobMapper.BlobRow blob = row(id).orElseThrow(() -> noSuchBlob(id));
    try {
      return new Verified(
          new HashingInputStream(Hashing.sha256(), places.named(blob.storage()).open(id)),
          () -> damaged(id),
          blob.sha256());
    } catch (NoSuchFileException gone) {
      throw damaged(id);
    } catch (IOException failure) {
      throw DurableFiles.translate("read blob " + id, failure);
    }
  }

  @Override
  public boolean delete(UUID id) {
    views.checkOpen();
    boolean existed = places.records(mapper -> mapper.doom(id.toString(), "stored")) > 0;
    places.sweep();
    return existed;
  }

  private Blob store(BlobStorage storage, Blob blob, InputStream content) {
    CountingInputStream counted = new CountingInputStream(content);
    HashingInputStream hashed = new HashingInputStream(Hashing.sha256(), counted);
    try {
      storage.write(
          blob.id(),
          new FilterInputStream(hashed) {
            @Override
            public void close() {
              // The stream is the caller's.
            }
          });
    } catch (IOException failure) {
      throw DurableFiles.translate("store blob " + quote(blob.name()), failure);
    }
    String sha256 = hashed.hash().toString();
    if (places.records(mapper -> mapper.complete(blob.id().toString(), counted.getCount(), sha256))
        == 0) {
      throw new NotFoundException(
          "The item " + blob.item() + " was purged while its blob was written.");
    }
    return new Blob(
        blob.id(), blob.item(), blob.name(), blob.mediaType(), counted.getCount(), sha256);
  }

  /** A purge may have removed the record already, so the content is deleted without it. */
  private void abandon(BlobStorage storage, UUID id) {
    try {
      storage.delete(id);
    } catch (IOException failure) {
      places.records(mapper -> mapper.doom(id.toString(), "writing"));
      throw DurableFiles.translate("delete blob " + id, failure);
    }
    places.records(
        mapper -> {
          mapper.remove(id.toString());
          return id;
        });
  }

  private Optional<BlobMapper.BlobRow> row(UUID id) {
    views.checkOpen();
    return places.records(mapper -> Optional.ofNullable(mapper.find(id.toString())));
  }

  private GranaryException damaged(UUID id) {
    return row(id).isEmpty()
        ? noSuchBlob(id)
        : new CorruptException(
            "The content of blob " + id + " is damaged or missing. Restore it from a backup.");
  }

  private static NotFoundException noSuchBlob(UUID id) {
    return new NotFoundException("There is no blob " + id + ".");
  }

  /**
   * Compares the checksum when the content ends. Skipping reads too, so that nothing escapes it.
   */
  private static final class Verified extends InputStream {
    private final HashingInputStream content;
    private final Supplier<GranaryException> damage;
    private final String sha256;
    private @Nullable Boolean intact;

    Verified(HashingInputStream content, Supplier<GranaryException> damage, String sha256) {
      this.content = content;
      this.damage = damage;
      this.sha256 = sha256;
    }

    @Override
    public int read() throws IOException {
      return checked(content.read());
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      return checked(content.read(buffer, offset, length));
    }

    @Override
    public void close() throws IOException {
      content.close();
    }

    private int checked(int result) {
      if (result < 0) {
        intact = intact == null ? content.hash().toString().equals(sha256) : intact;
        if (!intact) {
          throw damage.get();
        }
      }
      return result;
    }
  }
}
