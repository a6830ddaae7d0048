# The tests on the systems that `.ci/run` can only type-check. Their scripts need GNU's tools.
name: ports

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  macos:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Install the tools
        run: |
          rustup toolchain install
          brew install bash coreutils findutils gnu-sed grep
          tools=$(brew --prefix bash)/bin
          for formula in coreutils findutils gnu-sed grep; do
            tools=$tools:$(brew --prefix "$formula")/libexec/gnubin
            echo "$(brew --prefix "$formula")/libexec/gnubin" >>"$GITHUB_PATH"
          done
          echo "MEMAKE_TOOLS=$tools:/usr/bin:/bin" >>"$GITHUB_ENV"
      - name: Test
        run: cargo test --locked --workspace --no-fail-fast
      - name: Install and test the formula
        if: ${{ !cancelled() }}
        run: |
          cargo xtask dist
          brew tap-new --no-git local/memake
          cp target/dist/memake.rb "$(brew --repository local/memake)/Formula/"
          brew install local/memake/memake
          brew test local/memake/memake

  freebsd:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Test in a virtual machine
        uses: vmactions/freebsd-vm@v1
        with:
          usesh: true
          copyback: false
          prepare: |
            pkg install -y bash coreutils findutils git gnugrep gsed python3 rustup-init
            rustup-init -y --default-toolchain none
            mkdir /tmp/gnu
            for file in $(pkg query %Fp coreutils findutils gsed | grep '^/usr/local/bin/g'); do
              ln -s "$file" "/tmp/gnu/${file#/usr/local/bin/g}"
            done
            ln -s /usr/local/bin/ggrep /tmp/gnu/grep
          run: |
            export PATH="/tmp/gnu:$HOME/.cargo/bin:$PATH" MEMAKE_TOOLS=/tmp/gnu:/usr/local/bin:/usr/bin:/bin
            rustup toolchain install
            cargo test --locked --workspace --no-fail-fast
