"""The HTTP server that other fronts add their routes to, and the routes about calls."""
