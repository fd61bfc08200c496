using System.Text;

namespace Auctions.Reporting;

/// <summary>One character as ASCII source that pdfLaTeX sets with no package, and the room that it takes.</summary>
/// <param name="Source">The source, which is never markup of the user's.</param>
/// <param name="Width">At least its width in Computer Modern, in ems.</param>
/// <param name="Height">At least the height of a table's row that holds it, in lines.</param>
internal readonly record struct Glyph(string Source, double Width, double Height = 1)
{
    /// <summary>
    /// Selects the AMS Cyrillic font, which every LaTeX has. It borrows a primitive's name, inside a group, since a new
    /// name would be expanded when a caption is written to the list of tables.
    /// </summary>
    public const string BeginCyrillic = @"{\font\nullfont=wncyr10 at1em\nullfont";

    /// <summary>The kern stops the font's ligatures, which would turn тс into ц.</summary>
    public const string EndCyrillic = @"\kern0pt}";

    private const double Raised = 1.05, Accented = 1.2, TwiceAccented = 1.5, SymbolWidth = 1.35;
    private const char Horn = '\u031B', Ogonek = '\u0328';

    // The letters of wncyr10 by slot.
    private const string Cyrillic = "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя" + "                             ı   "
        + "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ   ЬЪ абцдефгхијклмнопчрстувщшыз   ьъ";

    // Hundredths of an em in cmr10, from the space to the tilde, each with the widest kern that may follow it.
    private static readonly int[] AsciiWidths =
    [
        34, 28, 53, 84, 50, 84, 78, 39, 39, 39, 50, 78, 28, 34, 28, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 28, 28,
        78, 78, 78, 48, 78, 75, 71, 73, 77, 69, 66, 79, 75, 40, 52, 78, 63, 92, 75, 78, 69, 78, 74, 56, 73, 75, 75, 103,
        75, 75, 62, 28, 50, 28, 50, 50, 50, 53, 61, 45, 56, 45, 39, 53, 56, 28, 31, 53, 28, 84, 56, 56, 61, 53, 40, 40,
        39, 56, 53, 73, 53, 53, 45, 50, 30, 50, 50,
    ];

    // A hook above is drawn with the apostrophe, and is only ever set as an accent.
    private static readonly Dictionary<char, (string Text, string Math)> Above = new()
    {
        ['\u0300'] = (@"\`", @"\grave"),
        ['\u0301'] = (@"\'", @"\acute"),
        ['\u0302'] = (@"\^", @"\hat"),
        ['\u0303'] = (@"\~", @"\tilde"),
        ['\u0304'] = (@"\=", @"\bar"),
        ['\u0306'] = (@"\u", @"\breve"),
        ['\u0307'] = (@"\.", @"\dot"),
        ['\u0308'] = (@"\""", @"\ddot"),
        ['\u0309'] = ("", @"\mathaccent39"),
        ['\u030A'] = (@"\r", @"\mathring"),
        ['\u030B'] = (@"\H", @"\mathaccent125"),
        ['\u030C'] = (@"\v", @"\check"),
    };

    private static readonly Dictionary<char, string> Below = new()
    {
        ['\u0323'] = @"\d",
        ['\u0326'] = @"\textcommabelow",
        ['\u0327'] = @"\c",
        ['\u0331'] = @"\b",
    };

    private static readonly Dictionary<char, int> CyrillicAccents =
        new() { ['\u0301'] = 38, ['\u0306'] = 36, ['\u0308'] = 32 };

    private static readonly Dictionary<char, Glyph> Named = new(
    [
        .. Set("αβγδεζηθικλμνξπρςστυφχψω", 0.7, name => $@"$\{name}$", "alpha beta gamma delta varepsilon zeta eta "
            + "theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon phi chi psi omega"),
        .. Set("ΓΔΘΛΞΠΣΥΦΨΩµ", 0.84, name => $@"$\{name}$",
            "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega mu"),
        .. Set("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", 0.92, name => name, "A B E Z H I K M N O P T X o"),
        .. Set("≤≥≈≠±×÷·∞→←√∈∂", 1.03, name => $@"$\{name}$",
            "le ge approx ne pm times div cdot infty to gets surd in partial"),
        .. Set("²³¹†‡°′", 0.52, name => $"$^{{{name}}}$", @"2 3 1 \dagger \ddagger \circ \prime", Raised),
        .. Set("ßæøłıȷ", 0.73, name => $@"\{name}{{}}", "ss ae o l i j"),
        .. Set("ÆŒœØŁ", 1.02, name => $@"\{name}{{}}", "AE OE oe O L"),
        .. Set("ðÐþÞđĐŋŊ«»‹›„‚", 0.8, name => InT1($@"\{name}"), "dh DH th TH dj DJ ng NG "
            + "guillemotleft guillemotright guilsinglleft guilsinglright quotedblbase quotesinglbase"),
        .. Set("‘’“”–¡¿ªº•", 0.6, name => $@"\text{name}{{}}", "quoteleft quoteright quotedblleft quotedblright endash "
            + "exclamdown questiondown ordfeminine ordmasculine bullet"),
        .. Set("—…€£¥¢₩₫₦₱§¶©®™№‰¼½¾", SymbolWidth, name => $@"\text{name}{{}}", "emdash ellipsis euro sterling yen "
            + "cent won dong naira peso section paragraph copyright registered trademark numero perthousand onequarter "
            + "onehalf threequarters"),
        .. Set("‐‑", 0.34, name => name, "-{} -{}"),
        .. Set("ʻʼ", 0.28, name => $@"\text{name}{{}}", "quoteleft quoteright"),
        new('−', new("$-$", 0.8)),
    ]);

    /// <summary>The space, at which lines break.</summary>
    public static Glyph Space { get; } = Ascii(' ');

    /// <summary>The glyphs of a text. A character that pdfLaTeX cannot set shows its code, as in [U+4E2D].</summary>
    public static List<Glyph> Of(string text)
    {
        List<Glyph> glyphs = [];
        Rune[] runes = [.. PlainText.OneLine(text).EnumerateRunes()];
        for (int start = 0, end; start < runes.Length; start = end)
        {
            for (end = start + 1; end < runes.Length && runes[end].Value is >= 0x300 and < 0x370;)
                end++;
            if (Compose(runes.AsSpan(start..end)) is { } whole)
            {
                // TeX would join -- into a dash, and '' or ,, into a quotation mark.
                bool joins = whole.Source is "-" or "'" or "," && end < runes.Length && runes[end] == runes[start];
                glyphs.Add(joins ? whole with { Source = whole.Source + "{}" } : whole);
                continue;
            }

            foreach (var rune in runes[start..end])
                glyphs.AddRange(Compose([rune]) is { } part ? [part] : Text.Of($"[U+{rune.Value:X4}]").Select(Ascii));
        }

        return glyphs;
    }

    /// <summary>A character with the accents that follow it; null if it cannot be set.</summary>
    private static Glyph? Compose(ReadOnlySpan<Rune> runes)
    {
        if (!runes[0].IsBmp)
            return null;
        string parts = AccentedLetters.Decompose((char)runes[0].Value) + string.Concat(runes[1..].ToArray());
        var (letter, marks) = (parts[0], parts[1..]);
        if (marks.Length == 0)
            return Plain(letter);
        if (!char.IsLetter(letter) || Plain(letter) is not { } bare)
            return null;
        if (!bare.Source.StartsWith(BeginCyrillic, StringComparison.Ordinal))
            return WithAccents(letter, bare, marks);
        return marks is [var mark] && CyrillicAccents.TryGetValue(mark, out int slot)
            ? new(InCyrillic(Text.Of($@"\accent{slot}"), letter == 'і' ? 'ı' : letter), bare.Width, Accented)
            : null;
    }

    private static Glyph? WithAccents(char letter, Glyph bare, string marks)
    {
        var above = marks.Where(Above.ContainsKey).Select(mark => Above[mark]).ToList();
        char[] other = [.. marks.Where(mark => !Above.ContainsKey(mark))];
        char[] below = [.. other.Where(mark => mark != Horn)];
        if (above.Count > 2 || below.Length > 1 || below.Any(mark => mark != Ogonek && !Below.ContainsKey(mark)))
            return null;

        // Text accents do not stack, and do not sit on the Greek letters, which are mathematics.
        string source = above.Count > 0 && letter is 'i' or 'j' ? $@"\{letter}" : bare.Source;
        if (above is [{ Text.Length: > 0 } accent] && source[0] != '$')
            source = $"{accent.Text}{{{source}}}";
        else if (above.Count > 0)
            source = $"${above.Aggregate($@"\textrm{{{source}}}", (under, mark) => $"{mark.Math}{{{under}}}")}$";
        if (below is [var under])
            source = under == Ogonek ? InT1($@"\k{{{source}}}") : $"{Below[under]}{{{source}}}";
        bool horned = other.Length > below.Length;
        return new(
            horned ? source + @"\kern-.14em{'}" : source,
            Math.Max(bare.Width, 0.5) + (horned ? 0.14 : 0),
            above.Count + below.Length > 1 ? TwiceAccented : Accented);
    }

    private static Glyph? Plain(char c) =>
        c is >= ' ' and <= '~' ? Ascii(c)
        : char.IsWhiteSpace(c) ? Space
        : Named.TryGetValue(c, out var named) ? named
        : !Cyrillic.Contains(c, StringComparison.Ordinal) ? null
        : new Glyph(InCyrillic("", c), "ЊЉЮЖМЩШЫЪЂ".Contains(c, StringComparison.Ordinal) ? 1.25
            : char.IsUpper(c) || "њљюжщшыъфмђћ".Contains(c, StringComparison.Ordinal) ? 0.9
            : 0.64, c is 'Й' or 'Ё' ? Accented : 1);

    private static Glyph Ascii(char c) => new(c switch
    {
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
        '\\' => @"\textbackslash{}",
        '~' => @"\textasciitilde{}",
        '^' => @"\textasciicircum{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        '|' => @"\textbar{}",
        '"' => @"\texttt{""}",
        '`' => @"\`{}",

        // After \\ or \item, these would be read as that command's options.
        '[' or ']' or '*' => $"{{{c}}}",
        _ => c.ToString(),
    }, AsciiWidths[c - ' '] / 100.0);

    // LaTeX's default encoding lacks these, and its kernel declares T1.
    private static string InT1(string source) => $@"{{\fontencoding{{T1}}\selectfont{source}}}";

    private static string InCyrillic(string accent, char letter) =>
        Text.Of($@"{BeginCyrillic}{accent}\char{Cyrillic.IndexOf(letter, StringComparison.Ordinal)}{EndCyrillic}");

    private static IEnumerable<KeyValuePair<char, Glyph>> Set(
        string characters, double width, Func<string, string> source, string names, double height = 1) =>
        characters.Zip(names.Split(' '), (c, name) => KeyValuePair.Create(c, new Glyph(source(name), width, height)));
}
