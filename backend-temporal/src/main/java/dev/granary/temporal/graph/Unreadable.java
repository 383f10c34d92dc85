package dev.granary.temporal.graph;

/**
 * Stands in a graph of rows for a member that could not be read from its file. It makes that graph
 * a bad one, for this reason.
 */
public record Unreadable(String reason) {}
