using Fnvi.Core.Classification;
using Fnvi.Core.Events;
using Fnvi.Core.Studies;

namespace Fnvi.Core.Tests.Classification;

public class ClassesTests
{
    [Fact]
    public void Released_codes_keep_their_meaning()
    {
        Assert.Equal(Enum.GetValues<OrbitClass>(), Classes.All);
        Assert.Equal(
            ["regular", "sticky", "chaotic", "escaped", "forbidden", "failed"],
            Classes.All.Take(6).Select(Classes.Name)
        );
        Assert.Equal(
            ["not finite", "tolerance not met", "indicator undefined"],
            Classes.Reasons.Take(3).Select(reason => reason.Name)
        );
        Assert.All(Classes.All, each => Assert.Equal($"\"{each.Name()}\"", StudyJson.Write(each)));
    }

    [Fact]
    public void Every_way_to_end_without_a_value_has_a_class_or_a_reason() =>
        Assert.All(Enum.GetValues<Termination>(), termination =>
        {
            OrbitClass verdict = Classes.Of(termination, new(1), double.NaN);
            Assert.Null(verdict.IsChaotic());
            Assert.Equal(verdict == OrbitClass.Failed, Classes.Reason(verdict, termination) is not null);
        });
}
