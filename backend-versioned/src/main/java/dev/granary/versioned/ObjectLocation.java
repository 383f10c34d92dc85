package dev.granary.versioned;

import java.io.IOException;
import java.io.InputStream;

/**
 * Keeps objects outside the databases. {@link java.util.ServiceLoader} finds it. It is shared
 * between threads. What it returns is checked against the object's id, so the place need not be
 * trusted.
 */
public interface ObjectLocation {
  /** As a push names it, and as it is recorded with each address. */
  String name();

  /**
   * Stores an object durably, whole or not at all, and returns its address. The address is stored
   * and sent to remotes, so it must hold no secret. An object may be put twice.
   *
   * @param place as the user gave it to the push
   * @param content already compressed
   */
  String put(String place, String id, InputStream content) throws IOException;

  /** The content at an address, which may come from a remote. The caller closes it. */
  InputStream open(String address) throws IOException;
}
