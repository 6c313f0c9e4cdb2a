"""Published studies, each as a project's settings and a page that lays out its tables."""
