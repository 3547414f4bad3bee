using Fnvi.Reports.Pictures;
using SkiaSharp;

namespace Fnvi.Reports.Tests.Pictures;

public class PictureTests
{
    [Theory]
    [InlineData("'start': {'x': 0.27}")]
    [InlineData("'start': {'x': 0.27}, 'events': [{'name': 'soon', 'when': 't > 1'}]")]
    public void Every_analysis_has_its_files_with_or_without_values(string start)
    {
        string request =
            $"{Lab.Plane}, 'energy': 1, 'time': 400, {start}, 'indicators': ['frequencies', 'test01', 'lfp', "
            + "'ftdt', 'psod', 'spectralDistance']";
        var orbit = Files.Of(Lab.Orbit(request));
        var grid = Files.Of(Lab.Grid($"{request}, 'audit': 0, {Lab.Axes(3)}"));
        Assert.Superset(
            new HashSet<string> { "frequencies.svg", "frequencies.csv", "test01.svg", "psod.svg" },
            orbit.Keys.ToHashSet()
        );
        Assert.Superset(
            new HashSet<string> { "frequency-map.svg", "family.svg", "resonance.svg" },
            grid.Keys.ToHashSet()
        );
        Assert.EndsWith(
            "family,resonance,periods,undecided,lyapunovTime,fundamental1,fundamental2",
            grid["cells.csv"].Lines()[0]
        );
        Assert.All(
            orbit.Values.Concat(grid.Values).Where(file => file.MediaType is not ("image/png" or "application/pdf")),
            file => Assert.NotEmpty(file.Bytes())
        );
    }

    private const string Unit = $"{Lab.Plane}, 'energy': 1";

    [Fact]
    public void A_map_shows_each_class_in_its_share_and_its_place()
    {
        // The islands around px = 1 are at the top, and the chaotic sea below them.
        var grid = Lab.Grid(
            $"{Unit}, 'audit': 0, 'axes': [{{'variable': 'x', 'min': 0, 'max': 0.5, 'count': 40}}, {{'variable': "
                + $"'px', 'min': 0.5, 'max': 0.9, 'count': 40}}]"
        );
        using SKBitmap map = SKBitmap.Decode(Files.Of(grid)["map.png"].Bytes());
        SKColor[] pixels = map.Pixels;
        int[] Rows(ScottPlot.Color colour) =>
            [
                .. Enumerable
                    .Range(0, pixels.Length)
                    .Where(i => (uint)pixels[i] == colour.ARGB)
                    .Select(i => i / map.Width),
            ];
        int[] regular = Rows(Colours.Regular),
            sticky = Rows(Colours.Sticky),
            chaotic = Rows(Colours.Chaotic);
        Check.Near(
            grid.Result.ChaoticFraction!.Value,
            1 - ((double)regular.Length / (regular.Length + sticky.Length + chaotic.Length)),
            0.005
        );
        Check.Between(300, chaotic.Average() - regular.Average(), 900);

        // The title is drawn with the fonts that come along.
        Check.Between(500, pixels.Take(70 * map.Width).Count(pixel => pixel == SKColors.Black), 20_000);
    }

    [Fact]
    public void Pictures_drawn_side_by_side_are_those_drawn_in_turn()
    {
        ResultFile[] pictures =
        [
            .. Files
                .Of(Lab.Grid($"{Unit}, {Lab.Axes(20)}"))
                .Values.Where(file => file.Name.EndsWith(".png", StringComparison.Ordinal)),
        ];
        byte[][] together =
        [
            .. pictures.AsParallel().AsOrdered().WithDegreeOfParallelism(6).Select(file => file.Bytes()),
        ];
        Assert.Equal(pictures.Select(file => file.Bytes()), together);
    }

    [Fact]
    public void A_map_carries_what_its_fraction_needs()
    {
        var grid = Lab.Grid(
            $"{Lab.HenonHeiles}, 'energy': 0.168, 'time': 300, 'sample': 200, "
                + "'axes': [{'variable': 'y', 'min': -0.4, 'max': 0.8}, {'variable': 'px', 'min': -0.5, 'max': 0.5}]"
        );
        var counts = grid.Result.Counts;
        Assert.True(counts.Escaped > 0);
        double[] interval = grid.Result.ChaoticFractionInterval!;
        var texts = Files.Of(grid)["map.svg"].Texts();
        Assert.Contains(
            $"{counts.Chaotic} of {200 - counts.Escaped} classified cells; besides those, "
                + $"{counts.Escaped} escaped and 0 failed",
            texts
        );
        Assert.Contains($"95 % interval of the sample: {100 * interval[0]:0.0} to {100 * interval[1]:0.0} %", texts);
    }

    [Theory]
    [InlineData(1e4, false)]
    [InlineData(30, true)]
    public void A_picture_is_marked_if_its_result_has_warnings(double time, bool marked)
    {
        var files = Files.Of(Lab.Orbit($"{Unit}, 'start': {{'x': 0.27}}, 'indicators': ['sali'], 'time': {time}"));
        Assert.Equal(marked, files["sali.svg"].Texts().Any(text => text.StartsWith('⚠')));
    }

    [Fact]
    public void A_map_has_its_axes_legend_and_curve_and_a_label_stays_text()
    {
        var files = Files.Of(Lab.Grid($"{Unit}, {Lab.Axes(40)}, 'label': '<script>alert(1)</script> & é'"));
        Assert.Superset(
            new HashSet<string>
            {
                "<script>alert(1)</script> & é",
                "x",
                "pₓ",
                "regular",
                "sticky",
                "chaotic",
                "boundary curve, vy = 0",
            },
            files["map.svg"].Texts()
        );
        Assert.Superset(new HashSet<string> { "dFNVI", "10⁻²", "10⁻¹" }, files["dfnvi.svg"].Texts());
    }

    [Fact]
    public void An_overview_has_the_trajectory_the_section_and_each_threshold() =>
        Assert.Superset(
            new HashSet<string>
            {
                "trajectory",
                "boundary curve, vy = 0",
                "FNVI",
                "dFNVI window",
                "threshold 0.05",
                "SALI",
                "threshold 10⁻⁸",
                "GALI₄",
                "t⁻⁴",
            },
            Files
                .Of(Lab.Orbit($"{Unit}, 'start': {{'x': 0.27}}, 'indicators': ['dfnvi', 'sali', 'gali']"))["orbit.svg"]
                .Texts()
        );

    [Theory]
    [InlineData($"{Unit}, 'axes': [{{'variable': 'x', 'count': 1}}]")]
    [InlineData(
        $"{Unit}, 'axes': [{{'variable': 'x', 'count': 1}}, {{'variable': 'px', 'count': 5}}], 'section': "
            + $"{{'variable': 'py'}}"
    )]
    [InlineData(
        $"{Unit}, 'axes': [{{'variable': 'x', 'min': 5, 'max': 6, 'count': 3}}, {{'variable': 'px', 'min': 5, "
            + $"'max': 6, 'count': 3}}], 'section': {{}}, 'indicators': ['dfnvi', 'fli']"
    )]
    [InlineData(
        $"{Lab.Plane}, 'time': 50, 'classifyBy': 'lce', 'axes': [{{'variable': 'epsilon', 'min': 0, 'max': 1, "
            + $"'count': 2}}, {{'variable': 'x', 'count': 3}}, {{'variable': 'energy', 'min': 1, 'max': 2, "
            + $"'count': 11}}]"
    )]
    [InlineData(
        $"{Unit}, 'sample': 6000, 'time': 5, 'classifyBy': 'sali', 'axes': [{{'variable': 'x'}}, {{'variable': 'px'}}]"
    )]
    [InlineData($"{Unit}, 'points': [{{}}]")]
    [InlineData(
        $"{Lab.HenonHeiles}, 'time': -50, 'section': {{}}, 'points': [{{'x': 1, 'y': 1}}, {{'x': 20}}, {{'y': "
            + $"0.1, 'px': 0.1}}]"
    )]
    [InlineData(
        "'system': {'potential': 'q^4', 'coordinates': ['q']}, 'energy': 1, 'time': 20, 'section': {}, 'axes': "
            + "[{'variable': 'q', 'count': 4}]"
    )]
    public void Every_file_of_an_odd_grid_can_be_written(string request) => AssertWritable(Files.Of(Lab.Grid(request)));

    [Theory]
    [InlineData(Lab.Plane)]
    [InlineData($"{Unit}, 'time': -0.01, 'indicators': ['lce', 'lyapunov', 'rli', 'megno', 'dfli']")]
    [InlineData($"{Lab.HenonHeiles}, 'start': {{'py': 0.7}}, 'indicators': ['dfnvi', 'gali']")]
    [InlineData("'system': {'name': 'kepler'}, 'start': {'x': 1}, 'indicators': ['lce', 'dfnvi']")]
    [InlineData("'system': {'potential': '0'}, 'start': {'px': 1}, 'time': 10")]
    [InlineData(
        "'system': {'potential': '-cos(q)', 'coordinates': ['q']}, 'energy': 0, 'time': 100, 'indicators': "
            + "['gali', 'lce']"
    )]
    public void Every_file_of_an_odd_orbit_can_be_written(string request) =>
        AssertWritable(Files.Of(Lab.Orbit(request)));

    [Fact]
    public async Task Drawing_survives_collections_from_other_threads()
    {
        var files = Files.Of(Lab.Grid($"{Unit}, {Lab.Axes(20)}, 'section': {{'maxPoints': 6000}}"));
        string[] names = ["map.png", "dfnvi.png", "histogram.png", "section.png", "section.svg"];
        byte[][] calm = [.. names.Select(name => files[name].Bytes())];
        Task<byte[][]> drawing = Task.Run(() =>
            Enumerable.Repeat(names, 3).SelectMany(name => name).Select(name => files[name].Bytes()).ToArray()
        );
        while (!drawing.IsCompleted)
        {
            GC.Collect(0);
            Thread.Sleep(1);
        }

        Assert.Equal(calm[..4], (await drawing)[10..14]);
    }

    // A PNG or a PDF differs from its SVG only in the canvas, so one of them is enough.
    private static void AssertWritable(Dictionary<string, ResultFile> files) =>
        Assert.All(files.Values.Where(file => file.MediaType is not ("image/png" or "application/pdf")), file =>
        {
            Assert.NotEmpty(
                file.MediaType == "image/svg+xml" ? file.Texts() : [.. file.Bytes().Take(1).Select(first => $"{first}")]
            );
            Assert.DoesNotContain(
                "NaN",
                file.MediaType is "image/svg+xml" ? string.Concat(file.Texts())
                    : file.MediaType is "text/csv" ? file.Text()
                    : ""
            );
        });
}
