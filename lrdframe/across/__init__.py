"""Work that reads several series at once. It sees plain arrays, and knows no container."""
