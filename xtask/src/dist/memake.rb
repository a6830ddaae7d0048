class Memake < Formula
  desc "Fast, explainable drop-in for GNU make"
  version "VERSION"
  license any_of: ["MIT", "Apache-2.0"]

  # TARBALLS

  def install
    libexec.install "bin"
    %w[memake bsdmake make+ make-lsp].each { |name| bin.install_symlink libexec/"bin"/name }
    bin.install_symlink libexec/"bin/makedepend" => "memake-makedepend"
    include.install "include/memake"
    man1.install Dir["share/man/man1/*"]
    doc.install Dir["share/doc/memake/*"]
    bash_completion.install Dir["share/bash-completion/completions/*"]
    zsh_completion.install Dir["share/zsh/vendor-completions/*"]
    fish_completion.install Dir["share/fish/vendor_completions.d/*"]
  end

  def caveats
    <<~TEXT
      Run it as memake. To have it as make and gmake too:
        export PATH="#{opt_libexec}/bin:$PATH"
    TEXT
  end

  test do
    (testpath/"Makefile").write "first: ; @echo no\nsecond: ; @echo $(let a,yes,$a)\n"
    assert_equal "yes\n", shell_output("#{bin}/memake second")
  end
end
