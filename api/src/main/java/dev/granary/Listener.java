package dev.granary;

import java.util.function.Consumer;

/**
 * Hears of each call, on the caller's thread, so it must be quick and thread-safe. What it throws
 * is logged, and changes nothing. Register one with {@link GranaryModule#addListener}.
 */
@FunctionalInterface
public interface Listener {
  /** Returns what is to hear, once, how the call ends. */
  Consumer<Call.Outcome> started(Call call);
}
