package dev.granary.rpc;

import dev.granary.Capability;

/** The extension of the backend {@code metadata-rpc}. Thread-safe. */
public interface MetadataRpc {
  Capability CAPABILITY = Capability.of("metadata-rpc", MetadataRpc.class);

  /**
   * Whoever holds the configuration: an admin who cannot sign in, and has the configured login on
   * database 1.
   */
  Caller operator();

  /**
   * A user of the service, without asking for a password. Their rights are looked up for each call.
   */
  Caller as(String user);

  /** Starts the service on the configured port. It runs until it, or the storage, is closed. */
  RpcServer serve();

  /** As {@link #serve()}; port 0 takes a free one. */
  RpcServer serve(int port);

  /**
   * Brings the functions in the configured database to this release's. Opening the storage does so
   * too.
   */
  void install();

  /**
   * Removes all that Granary has installed in the configured database, or nothing. Users' tables
   * and the service database stay.
   *
   * @param withSnapshots whether to drop snapshots too; if not, it is bad input that there are any
   */
  void uninstall(boolean withSnapshots);
}
