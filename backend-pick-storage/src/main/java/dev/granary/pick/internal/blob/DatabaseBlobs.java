package dev.granary.pick.internal.blob;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import dev.granary.pick.BlobStorage;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Content as rows of a table. Each is read or written by itself, so a slow stream holds no
 * connection.
 */
final class DatabaseBlobs implements BlobStorage {
  static final String NAME = "database";

  private static final int PART_BYTES = 1 << 20;

  private final ItemDatabase database;

  DatabaseBlobs(ItemDatabase database) {
    this.database = database;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public void write(UUID id, InputStream content) throws IOException {
    int number = 0;
    for (byte[] part = content.readNBytes(PART_BYTES);
        part.length > 0;
        part = content.readNBytes(PART_BYTES)) {
      add(id, number++, part);
    }
  }

  @Override
  public InputStream open(UUID id) {
    return new SequenceInputStream(
        Iterators.asEnumeration(
            new AbstractIterator<InputStream>() {
              private int number;

              @Override
              protected @Nullable InputStream computeNext() {
                Optional<BlobMapper.Part> part =
                    database
                        .connections()
                        .withConnection(
                            connection ->
                                Optional.ofNullable(
                                    BlobMapper.MAPPERS
                                        .on(connection)
                                        .part(id.toString(), number++)));
                return part.isEmpty()
                    ? endOfData()
                    : new ByteArrayInputStream(part.get().content());
              }
            })) {
      @Override
      public void close() {
        // The inherited method would read every part that is left.
      }
    };
  }

  @Override
  public void delete(UUID id) {
    try (Lease lease = database.connections().begin(TransactionMode.READ_COMMITTED)) {
      BlobMapper.MAPPERS.on(lease.sql()).removeParts(id.toString());
      lease.commit();
    }
  }

  private void add(UUID id, int number, byte[] part) {
    database
        .connections()
        .withConnection(
            connection -> {
              BlobMapper.MAPPERS.on(connection).addPart(id.toString(), number, part);
              return number;
            });
  }
}
