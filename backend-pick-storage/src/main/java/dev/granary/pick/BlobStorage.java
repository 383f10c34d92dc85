package dev.granary.pick;

import java.io.IOException;
import java.io.InputStream;
import java.util.UUID;

/**
 * A place for the content of blobs. To plug one in, bind it in a module passed to {@link
 * dev.granary.Granary#open}. New blobs then go there, and those in the database or folder stay
 * readable. It is called from many threads.
 */
public interface BlobStorage {
  /** Recorded with each blob, so it must not change. */
  String name();

  /** Stores all of the content, durably. After a failure, {@link #delete} is called. */
  void write(UUID id, InputStream content) throws IOException;

  InputStream open(UUID id) throws IOException;

  /** Removes the content, whole or partial, if there is any. */
  void delete(UUID id) throws IOException;
}
