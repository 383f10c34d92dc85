package dev.granary.shop;

record Customer(long id, String name) {}
