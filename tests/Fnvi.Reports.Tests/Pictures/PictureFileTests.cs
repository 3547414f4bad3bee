using System.Buffers.Binary;
using Fnvi.Reports.Pictures;
using SkiaSharp;

namespace Fnvi.Reports.Tests.Pictures;

public class PictureFileTests
{
    private const string Request = $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.27}}, 'label': 'Hénon, Ωμ, Жук'";

    [Fact]
    public void A_PNG_says_how_large_it_is_on_paper()
    {
        ResultFile picture = Files.Of(Lab.Orbit(Request))["section.png"];
        byte[] png = picture.With(new() { Width = new(4 * 72, OnPaper: true) }).Bytes();
        using var bitmap = SKBitmap.Decode(png);
        int perMetre = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(png.AsSpan().IndexOf("pHYs"u8) + 4));
        Check.Near(4 * 0.0254, (double)bitmap.Width / perMetre, 1e-5);
    }

    [Fact]
    public void A_PDF_has_only_the_letters_that_it_shows()
    {
        using var scratch = new Scratch();
        byte[] pdf = Files.Of(Lab.Orbit(Request))["section.pdf"].Bytes();
        // One whole font would take 4·10⁵.
        Check.Between(1e4, pdf.Length, 2e5, "bytes");
        File.WriteAllBytes(scratch["a.pdf"], pdf);
        Ran text = Tools.Run(Tools.Find("pdftotext"), [scratch["a.pdf"], "-"]);
        Assert.Contains("Hénon, Ωμ, Жук", text.Succeeded());

        // The title is drawn from the font within, with no complaint.
        Ran drawn = Tools.Run(
            Tools.Find("pdftoppm"),
            ["-png", "-singlefile", "-r", "96", "-H", "30", scratch["a.pdf"], scratch["title"]]
        );
        Assert.Equal("", text.Errors + drawn.Errors);
        using var title = SKBitmap.Decode(scratch["title.png"]);
        Check.Between(350, title.Pixels.Count(pixel => pixel.Red < 128), 1500, "dark pixels");
    }

    [Fact]
    public void A_section_on_a_singular_axis_is_drawn()
    {
        var files = Files.Of(
            Lab.Orbit(
                "'system': {'hamiltonian': '((1 - 2/r)*pr^2 + (pth^2 + 16/sin(th)^2)/r^2 - 0.95/(1 - 2/r))/2', "
                    + "'coordinates': ['r', 'th']}, 'energy': -0.5, 'start': {'r': 12, 'th': 'pi/2'}"
            )
        );
        Assert.Contains("0 points", files["orbit.svg"].Text());
    }

    [Fact]
    public void Every_file_stops_once_it_is_not_wanted()
    {
        using var stop = new CancellationTokenSource();
        ResultFile[] files =
        [
            .. Files.Until(Lab.Orbit(Request), stop.Token).Values,
            .. Files.Until(Lab.Grid($"{Lab.Plane}, 'energy': 1, 'audit': 0, {Lab.Axes(3)}"), stop.Token).Values,
        ];
        stop.Cancel();
        Assert.All(files, file =>
        {
            using var output = new MemoryStream();
            Assert.ThrowsAny<OperationCanceledException>(() => file.Send(output, PictureOptions.None, stop.Token));
            Assert.Equal(0, output.Length);
        });
    }
}
