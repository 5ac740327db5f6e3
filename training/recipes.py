"""The removers that have a network."""
import cancel.recipe
import dereverb.recipe

RECIPES = {recipe.name: recipe for recipe in (cancel.recipe.RECIPE, dereverb.recipe.RECIPE)}
