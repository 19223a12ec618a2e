"""What stands around the pages: navigation, the address, the browser’s store and the server."""
