services:
  pwer:
    build: .
    image: pwer-calculator
    restart: unless-stopped
    init: true
    # Loopback only: the proxy in front adds TLS and sign-in. See docs/hosting.md.
    ports:
      - "127.0.0.1:8501:8501"
    environment:
      PWER_SIMULATION_WORKERS: "2"
    read_only: true
    tmpfs:
      - /tmp:size=16m
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g
    # Equal to the memory limit, so that patient data is never swapped to disk.
    memswap_limit: 2g
    pids_limit: 512
