"""The genetic algorithm on integer chromosomes."""
