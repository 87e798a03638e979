"""Work of several steps: import, reconcile, run, supervise, what-if. It may touch all but `api` and `app`."""
