using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace FnviService.Storage.Migrations
{
    /// <inheritdoc />
    public partial class GivenRequests : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "given",
                schema: "fnvi",
                table: "texts",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "name",
                schema: "fnvi",
                table: "point_sets",
                type: "text",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "given",
                schema: "fnvi",
                table: "texts");

            migrationBuilder.DropColumn(
                name: "name",
                schema: "fnvi",
                table: "point_sets");
        }
    }
}
