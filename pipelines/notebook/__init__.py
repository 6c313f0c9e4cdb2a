"""What stands behind `import tailmill`: the pipeline's own stages, run on prices in memory."""
