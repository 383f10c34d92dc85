package dev.granary.temporal.internal.graph;

/** Stands in a row for a member that could not be read from its file. It makes its graph bad. */
public record Unreadable(String reason) {}
