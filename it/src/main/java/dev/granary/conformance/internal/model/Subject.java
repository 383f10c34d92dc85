package dev.granary.conformance.internal.model;

import dev.granary.Metadata;
import dev.granary.Snapshots;
import dev.granary.Store;

/** What is compared with the model: a storage's parts, or those of one of its transactions. */
public record Subject(Store store, Metadata metadata, Snapshots snapshots) {}
