/**
 * The read storage: the client, the documents and their mappings, and queries as Elasticsearch
 * takes them.
 */
@NullMarked
package dev.granary.pick.internal.elastic;

import org.jspecify.annotations.NullMarked;
