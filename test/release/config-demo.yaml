dataDir: data
host: 0.0.0.0
public: true
