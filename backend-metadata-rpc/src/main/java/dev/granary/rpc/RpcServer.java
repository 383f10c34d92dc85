package dev.granary.rpc;

import java.net.URI;

/** A running JSON-RPC service. */
public interface RpcServer extends AutoCloseable {
  /** Where calls are posted. */
  URI endpoint();

  /** Takes no more requests, and waits up to {@code stop-timeout} for those that are running. */
  @Override
  void close();
}
