package dev.granary.internal.config;

import com.google.inject.Module;
import dev.granary.Listener;
import dev.granary.TransactionOptions;
import dev.granary.internal.record.RecordMapping;
import dev.granary.spi.BackendProvider;
import java.util.Optional;

/** One configured store whose settings have been checked, and which has not been opened. */
public record StoreConfig(
    String name,
    BackendProvider provider,
    Module module,
    TransactionOptions transactions,
    RecordMapping records,
    Optional<Listener> slowCalls) {}
