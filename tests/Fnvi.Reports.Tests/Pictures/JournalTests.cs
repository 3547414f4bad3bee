using System.Text.RegularExpressions;
using Fnvi.Core.Studies.Requests;
using Fnvi.Reports.Pictures;
using SkiaSharp;

namespace Fnvi.Reports.Tests.Pictures;

public class JournalTests
{
    private static readonly Dictionary<string, ResultFile> Map = Files.Of(
        Lab.Grid($"{Lab.Plane}, 'energy': 1, 'audit': 0, {Lab.Axes(30)}")
    );

    [Fact]
    public void A_PDF_has_its_width_its_fonts_and_legible_text()
    {
        using var scratch = new Scratch();
        ResultFile pdf = Map["dfnvi.pdf"]
            .With(
                new()
                {
                    Width = PictureWidth.Parse("3.5in"),
                    Title = "Figure 1",
                    Y = new(Label: @"\omega_1 (s^{-1})"),
                }
            );
        File.WriteAllBytes(scratch["figure.pdf"], pdf.Bytes());
        string boxes = Tools.Run(Tools.Find("pdftotext"), ["-bbox", "figure.pdf", "-"], scratch.Path).Succeeded();
        Assert.Contains("<page width=\"252.0", boxes);
        Assert.All(["Figure", "ω₁", "(s⁻¹)"], word => Assert.Contains($">{word}<", boxes));
        GroupCollection tick = Regex.Match(boxes, "yMin=\"(.*?)\".*yMax=\"(.*?)\">1.0<").Groups;
        Check.Between(7, double.Parse(tick[2].Value) - double.Parse(tick[1].Value), 11, "points");
        Assert.Matches(
            "DejaVuSans +CID TrueType +Identity-H +yes",
            Tools.Run(Tools.Find("pdffonts"), ["figure.pdf"], scratch.Path).Succeeded()
        );
        Assert.Equal(File.ReadAllBytes(scratch["figure.pdf"]), pdf.Bytes());
    }

    [Theory]
    [InlineData("900", 900)]
    [InlineData("2in", 1200)]
    public void A_PNG_has_its_width(string width, int pixels) =>
        Assert.Equal(
            pixels,
            SKBitmap.DecodeBounds(Map["map.png"].With(new() { Width = PictureWidth.Parse(width) }).Bytes()).Width
        );

    [Fact]
    public void Ranges_and_the_colour_scale_follow_the_options()
    {
        HashSet<string> texts = Map["dfnvi.svg"]
            .With(
                new()
                {
                    Title = "",
                    Notes = false,
                    X = new(Min: 10, Max: 16),
                    Colour = new(Label: "D", Min: 0, Max: 300),
                    LogColours = false,
                }
            )
            .Texts();
        Assert.Superset(new HashSet<string> { "10", "16", "150", "300", "D", "pₓ" }, texts);
        Assert.DoesNotContain(texts, text => text.Contains("oscillators"));
        Assert.Contains(
            "colourMin",
            Assert
                .Throws<InvalidRequestException>(() =>
                    Map["dfnvi.svg"].With(new() { Colour = new("colour", Min: -1) }).Bytes()
                )
                .Errors.Keys
        );
    }

    [Theory]
    [InlineData(false, 0, 1000, "0 200 400 600 800 1000")]
    [InlineData(false, -1, 1.1, "−1.0 −0.5 0 0.5 1.0")]
    [InlineData(false, 0, 2.4e6, "0 0.5×10⁶ 1.0×10⁶ 1.5×10⁶ 2.0×10⁶")]
    [InlineData(false, 1e-9, 5e-9, "1×10⁻⁹ 2×10⁻⁹ 3×10⁻⁹ 4×10⁻⁹ 5×10⁻⁹")]
    [InlineData(true, 2.2, 3.4, "200 500 1000 2000")]
    [InlineData(true, -16, 0, "10⁻¹⁶ 10⁻¹² 10⁻⁸ 10⁻⁴ 10⁰")]
    public void The_ticks_of_an_axis_have_one_style(bool log, double min, double max, string labels) =>
        Assert.Equal(
            labels,
            string.Join(
                ' ',
                new AxisTicks(log).For(new(min, max), 5).Where(tick => tick.IsMajor).Select(tick => tick.Label)
            )
        );

    [Theory]
    [InlineData("py", "p,y")]
    [InlineData("ptheta2", "p,θ2")]
    [InlineData("phi", "φ")]
    [InlineData("q12", "q₁₂")]
    [InlineData("mean λ1", "mean λ₁")]
    [InlineData("period", "period")]
    [InlineData("my_par", "my_par")]
    public void Names_get_their_subscripts(string name, string runs) =>
        Assert.Equal(runs, string.Join(',', Typeset.Label(name).Runs.Select(run => run.Text)));

    [Theory]
    [InlineData(@"$y\,[\mathrm{kpc}]$", "y [kpc]")]
    [InlineData(@"\log_{10} \Omega_{\rm b}", "log₁₀ Ω,b")]
    [InlineData(@"\dot{\theta} \times \sqrt{2E}", "θ\u0307 × √(2E)")]
    [InlineData(@"M_\odot, a\_b \{c\}", "M,⊙,, a_b {c}")]
    public void A_label_may_have_the_usual_TeX(string label, string runs) =>
        Assert.Equal(runs, string.Join(',', Typeset.Markup(label, "xLabel").Runs.Select(run => run.Text)));

    [Fact]
    public void An_unknown_command_is_refused_and_not_printed() =>
        Assert.Contains(
            "title",
            Assert
                .Throws<InvalidRequestException>(() => Map["map.svg"].With(new() { Title = @"\frac{a}{b}" }).Bytes())
                .Errors.Keys
        );

    [Fact]
    public void The_names_of_crowded_points_do_not_overlap()
    {
        using var scratch = new Scratch();
        var points = Enumerable
            .Range(0, 14)
            .Select(i => $"{{'name': 'NGC-610{i:00}', 'x': {0.02 * i}, 'px': {0.01 * (i % 3)}}}");
        ResultFile map = Files.Of(
            Lab.Grid($"{Lab.Plane}, 'energy': 1, 'audit': 0, 'points': [{string.Join(", ", points)}]")
        )["map.pdf"];
        File.WriteAllBytes(scratch["map.pdf"], map.With(new() { Width = PictureWidth.Parse("8.6cm") }).Bytes());
        string words = Tools.Run(Tools.Find("pdftotext"), ["-bbox", "map.pdf", "-"], scratch.Path).Succeeded();
        SKRect[] boxes =
        [
            .. Regex
                .Matches(words, "xMin=\"(.*?)\" yMin=\"(.*?)\" xMax=\"(.*?)\" yMax=\"(.*?)\">NGC")
                .Select(match => match.Groups.Values.Skip(1).Select(group => float.Parse(group.Value)).ToArray())
                .Select(edges => new SKRect(edges[0], edges[1] + 0.5f, edges[2], edges[3] - 0.5f)),
        ];
        Assert.Equal(14, boxes.Length);
        Assert.All(boxes, box => Assert.Single(boxes, box.IntersectsWith));
    }

    [Fact]
    public void Named_points_are_labelled_and_every_curve_is_in_the_legend()
    {
        var points = Files.Of(
            Lab.Grid(
                $"{Lab.Plane}, 'energy': 1, 'audit': 0, 'section': {{}}, 'points': [{{'name': 'box', 'x': "
                    + $"0.27}}, {{'name': 'sea', 'x': 0.8, 'px': 0.1}}]"
            )
        );
        Assert.All(["map.svg", "section.svg"], name =>
            Assert.Superset(new HashSet<string> { "box", "sea" }, points[name].Texts())
        );
        var chain = Files.Of(
            Lab.Orbit(
                "'system': {'potential': 'a^2 + b^2 + c^2 + d^2 + f^2 + (a*b*c*d*f)^2', 'coordinates': ['a', "
                    + "'b', 'c', 'd', 'f']}, 'start': {'a': 1}, 'indicators': ['lyapunov'], 'time': 50"
            )
        );
        Assert.Superset(new HashSet<string> { "λ₁", "λ₇", "λ₁₀" }, chain["lyapunov.svg"].Texts());
    }
}
